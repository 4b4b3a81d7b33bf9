"""The trial: all candidates get a little work, and the most promising get more."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from decomp_framework import BORDER, Context, Problem
from decomp_toolkit.row_blocks import MOST_SHARE, pieces_of

from ..engine.relaxation import Relaxation
from .budget import Budget
from .candidates import Candidate, candidate, free_rows, importance
from .entrant import Entrant
from .growing import grown

_HEATS = ((40, 0.25), (8, 0.3), (3, 0.3))
"""How many run in each heat, and their share of the work that is left."""
_LEAST_ROUNDS = 5
_LEAST_SCALE = 0.002
_MOST_MERGERS = 6


class Race:
    """`workers` gives the context to work in, whose threads may change from heat to heat."""

    def __init__(
        self,
        problem: Problem,
        relaxation: Relaxation,
        budget: Budget,
        workers: Callable[[], Context],
    ) -> None:
        self._problem, self.relaxation, self._budget = problem, relaxation, budget
        self._workers = workers
        self._on_progress: Callable[[], None] = lambda: None
        self.entrants: list[Entrant] = []
        self._seen: set[bytes] = set()

    def enter(self, found: Candidate, prices: np.ndarray | None = None) -> Entrant | None:
        """None for one whose independent pieces are those of an earlier entrant."""
        key = pieces_of(found.matrix.csr, found.row_blocks).tobytes()
        if key in self._seen:
            return None
        self._seen.add(key)
        self.entrants.append(Entrant(found, self.relaxation, prices))
        self._budget.spent += 0.004 + 1e-6 * found.matrix.nonzeros
        return self.entrants[-1]

    @property
    def scale(self) -> float:
        """The best gain so far, unless that is too small to tell candidates apart."""
        size = abs(self.relaxation.lp.bound - self.relaxation.model.offset)
        gains = (entrant.gain for entrant in self.entrants if not entrant.is_giant)
        return max(_LEAST_SCALE * size, 1e-6, *gains)

    @property
    def solution(self) -> float:
        """The best value of a whole solution that a master has met; else infinity."""
        return min((e.generation.solution for e in self.entrants if e.generation), default=np.inf)

    def ranked(self) -> list[Entrant]:
        scale = self.scale
        return sorted(
            self.entrants, key=lambda each: (each.ending != "infeasible", -each.score(scale))
        )

    def run(self, on_progress: Callable[[], None], *, merge: bool) -> None:
        """With `merge`, the leader's blocks are also joined along its dearest border rows."""
        self._on_progress = on_progress
        if len(self.entrants) > 1:
            for places, share in _HEATS:
                self._heat(self._hopefuls()[:places], share)
        for _ in range(_MOST_MERGERS * merge):
            leader = self.ranked()[0]
            self._heat([leader], 0.2)
            self._heat(self._mergers(leader), 0.45)
            self._heat(self._hopefuls()[:2], 0.3)
            if self.ranked()[0] is leader:
                break
        for _ in range(3):
            self._heat(self._hopefuls()[:2], 0.4)
        for _ in range(8):  # in steps, so that each better bound is offered
            self._heat(self.ranked()[:1], 0.5)

    def _hopefuls(self) -> list[Entrant]:
        """Those that might still take or extend the lead, the most promising first."""
        scale, leader = self.scale, self.ranked()[0]
        able = [
            entrant
            for entrant in self.entrants
            if entrant.is_open(self._budget.left / 20)
            and self._could_lead(entrant)
            and (not entrant.generation or entrant.promise(scale) > leader.score(scale) - 0.3)
        ]
        return sorted(able, key=lambda entrant: (-entrant.promise(scale), entrant.pricing_cost))

    def _could_lead(self, entrant: Entrant) -> bool:
        """Whether it would, with a bound as high as the best solution that a master has met."""
        if self.solution == np.inf:
            return True
        scale, leader = self.scale, self.ranked()[0]
        most = self.solution - self.relaxation.lp.bound
        return entrant is leader or entrant.score(scale, most) > leader.score(scale)

    def _heat(self, runners: Iterable[Entrant], share: float) -> None:
        runners, budget = sorted(runners, key=lambda each: each.pricing_cost), self._budget
        end = (1 - share) * budget.left
        for done, entrant in enumerate(runners):
            work = (budget.left - end) / (len(runners) - done)
            if work <= 0 or any(each.ending == "infeasible" for each in self.entrants):
                return
            if not entrant.generation and entrant.pricing_cost > work and len(self.entrants) > 1:
                continue  # it waits for a heat with fewer runners
            if not self._could_lead(entrant):
                continue
            context, before = self._workers(), entrant.work
            context.report(
                f"trying {entrant.found.blocks} blocks from {entrant.found.origin}",
                fraction=1 - budget.left / budget.total,
            )
            entrant.run(work, work / _LEAST_ROUNDS, context)
            budget.spent += entrant.work - before
        self._on_progress()

    def _mergers(self, leader: Entrant) -> list[Entrant]:
        """The leader's prices prove at least as much for these, so they start from there."""
        problem, labels = self._problem, leader.found.row_blocks
        if not leader.generation or len(leader.found.border_columns) or not self._budget.left:
            return []
        a, rows = problem.matrix.csr, leader.parts.master_rows
        prices = np.zeros(a.shape[0])
        prices[rows] = leader.generation.best.prices[: len(rows)]
        border = np.flatnonzero((labels == BORDER) & free_rows(problem))
        worth = importance(problem, prices)[border] / np.sqrt(np.diff(a.indptr)[border] + 1)
        order, inside = border[np.argsort(-worth, kind="stable")], np.flatnonzero(labels != BORDER)
        mergers = []
        for factor in (2.2, 5.0):
            most = min(factor * leader.largest_share, MOST_SHARE * 0.9) * a.nnz
            merged = candidate(
                problem, grown(a, inside, order, most), "merged blocks", natural=False
            )
            if merged and (entrant := self.enter(merged, prices)):
                mergers.append(entrant)
        return mergers
