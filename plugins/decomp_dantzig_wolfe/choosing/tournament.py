"""The heats between candidates. The favourites get a full trial, and the others must beat them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

import numpy as np

from decomp_framework import BORDER, Context, Problem
from decomp_toolkit.arrays import Floats
from decomp_toolkit.structure.row_blocks import MOST_SHARE, pieces_of

from .. import work
from ..engine.evidence import Evidence
from ..engine.relaxation import Relaxation
from .budget import WorkBudget
from .candidates import Candidate, candidate, free_rows, importance
from .entrant import Entrant
from .growing import grown

_HEATS = ((40, 0.25), (8, 0.3), (3, 0.3))
"""How many run in each heat, and their share of the work that is left."""
_MERGER_SHARES = (0.2, 0.45, 0.3)
"""Of the work that is left: for the leader, for its merged forms, and for the best two then."""
_MERGER_GROWTHS = (2.2, 5.0)
"""How many times the leader's largest block a merged one may be: a pair, and a handful."""
_MOST_MERGERS = 6
_FINAL_SHARE = 0.4
_FINALS = 3
"""The best two go on so often, since one heat would stake all on a slow starter."""
_STEP_SHARE = 0.5
_STEPS = 8
"""An entrant that runs alone does so in steps, so that each better bound is offered."""
_LEAST_ROUNDS = 5
"""In a heat. With more, a hard block's pricing is cut too short to give a bound."""
_LEAST_SCALE = 0.002
"""Gains below this share of the objective do not tell candidates apart."""
_WITHIN_REACH = 0.3
"""An entrant stays in while its promise is at most so far behind the leader's score."""
_CLEAR_LEAD = 0.1
"""The score by which another must beat what a favourite could reach, to replace it."""


class Tournament:
    """`workers` gives the context to work in, whose threads may change from heat to heat.

    Unless it `keeps_favourites`, they run first but are ranked like any other.
    """

    def __init__(
        self,
        problem: Problem,
        relaxation: Relaxation,
        evidence: Evidence,
        budget: WorkBudget,
        workers: Callable[[], Context],
        *,
        keeps_favourites: bool,
    ) -> None:
        self._problem, self.relaxation, self._evidence = problem, relaxation, evidence
        self._budget, self._workers, self._keeps_favourites = budget, workers, keeps_favourites
        self.on_progress: Callable[[], None] = lambda: None
        """Called whenever the ranking may have changed."""
        self.entrants: list[Entrant] = []
        self._by_pieces: dict[bytes, Entrant] = {}

    def enter(self, found: Candidate, prices: Floats | None = None) -> Entrant | None:
        """None for one whose independent pieces are those of an earlier entrant."""
        key = pieces_of(found.matrix.csr, found.row_blocks).tobytes()
        if earlier := self._by_pieces.get(key):
            earlier.found.is_natural |= found.is_natural
            return None
        entrant = self._by_pieces[key] = Entrant(found, self.relaxation, self._evidence, prices)
        self.entrants.append(entrant)
        self._budget.spent += work.of_entering(found.matrix.nonzeros)
        return entrant

    @property
    def favourites(self) -> list[Entrant]:
        return [entrant for entrant in self.entrants if entrant.found.is_favourite]

    @property
    def scale(self) -> float:
        """The best gain so far, unless that is too small to tell candidates apart."""
        size = abs(self.relaxation.lp.bound - self.relaxation.model.offset)
        gains = (entrant.gain for entrant in self.entrants if not entrant.is_giant)
        return max(_LEAST_SCALE * size, 1e-6, *gains)

    @property
    def solution(self) -> float:
        """The best value of an integral solution that a master has met; else infinity."""
        return min((entrant.solution for entrant in self.entrants), default=math.inf)

    def ranked(self) -> list[Entrant]:
        scale, solution = self.scale, self.solution

        def rank(entrant: Entrant) -> tuple[bool, float, float]:
            standing = self._standing(entrant, scale, solution)
            return entrant.ending != "infeasible", -standing, -entrant.score(scale)

        return sorted(self.entrants, key=rank)

    def _standing(self, entrant: Entrant, scale: float, solution: float) -> float:
        """Its score; for a favourite that can help, the score that another has to beat."""
        if not (self._keeps_favourites and entrant.found.is_favourite and entrant.can_help):
            return entrant.score(scale)
        reach = min(entrant.attainable, solution) - self.relaxation.lp.bound
        return entrant.score(scale, reach) + _CLEAR_LEAD

    @property
    def score_to_beat(self) -> float:
        """Infinite while nobody knows what a favourite could reach."""
        return self._standing(self.ranked()[0], self.scale, self.solution)

    def run_favourites(self, share: float) -> None:
        """Give them this share of the work that is left, unless they end sooner."""
        end = (1 - share) * self._budget.left
        for _ in range(_STEPS):
            if (left := self._budget.left) > end:
                self._heat(self.favourites, _STEP_SHARE * (left - end) / left, is_sure=True)

    def retire_favourites(self) -> None:
        """Give them no more work."""
        for entrant in self.favourites:
            entrant.is_retired = True

    def run_heats(self, *, merge: bool) -> None:
        """With `merge`, the leader's blocks are also joined along its costliest border rows."""
        for places, share in _HEATS:
            self._heat(self._hopefuls()[:places], share)
        own_share, merged_share, final_share = _MERGER_SHARES
        for _ in range(_MOST_MERGERS if merge else 0):
            leader = self.ranked()[0]
            self._heat([leader], own_share)
            self._heat(self._mergers(leader), merged_share)
            self._heat(self._hopefuls()[:2], final_share)
            if self.ranked()[0] is leader:
                break
        for _ in range(_FINALS):
            self._heat(self._hopefuls()[:2], _FINAL_SHARE)

    def run_leader(self) -> None:
        for _ in range(_STEPS):
            self._heat(self.ranked()[:1], _STEP_SHARE, is_sure=True)

    def _hopefuls(self) -> list[Entrant]:
        """Those that might still take or extend the lead, the most promising first."""
        scale, least = self.scale, self.score_to_beat - _WITHIN_REACH
        next_round = self._budget.left / (4 * _LEAST_ROUNDS)
        able = [
            entrant
            for entrant in self.entrants
            if not entrant.is_retired
            and entrant.is_open(next_round)
            and self._could_lead(entrant)
            and (not entrant.generation or entrant.promise(scale) > least)
        ]
        return sorted(able, key=lambda entrant: (-entrant.promise(scale), entrant.pricing_cost))

    def _could_lead(self, entrant: Entrant) -> bool:
        """Whether it would, with a bound as high as the best solution that a master has met."""
        if self.solution == math.inf or entrant is self.ranked()[0]:
            return True
        most = self.solution - self.relaxation.lp.bound
        return entrant.score(self.scale, most) > self.score_to_beat

    def _heat(self, runners: Iterable[Entrant], share: float, *, is_sure: bool = False) -> None:
        """Unless each `is_sure` of its turn, one that is too slow or cannot lead is passed over."""
        runners, budget = sorted(runners, key=lambda each: each.pricing_cost), self._budget
        end, spent_before = (1 - share) * budget.left, budget.spent
        for done, entrant in enumerate(runners):
            allowed = (budget.left - end) / (len(runners) - done)
            if allowed <= 0 or any(each.ending == "infeasible" for each in self.entrants):
                break
            is_too_slow = not entrant.generation and entrant.pricing_cost > allowed
            is_passed_over = not is_sure and (is_too_slow or not self._could_lead(entrant))
            if is_passed_over or entrant.is_retired:
                continue
            context, before = self._workers(), entrant.work
            context.report(
                f"trying {entrant.found.blocks} blocks from {entrant.found.origin}",
                fraction=1 - budget.left / budget.total,
            )
            entrant.run(allowed, allowed / _LEAST_ROUNDS, context, budget.is_moot)
            budget.spent += entrant.work - before
        if budget.spent > spent_before:
            self.on_progress()

    def _mergers(self, leader: Entrant) -> list[Entrant]:
        """The leader's prices prove at least as much for these, so they start from there."""
        problem, labels = self._problem, leader.found.row_blocks
        if not leader.proof or len(leader.found.border_columns) or not self._budget.left:
            return []
        a, rows = problem.matrix.csr, leader.parts.master_rows
        prices = np.zeros(a.shape[0])
        prices[rows] = leader.proof.prices[: len(rows)]
        border = np.flatnonzero((labels == BORDER) & free_rows(problem))
        worth = importance(problem, prices)[border] / np.sqrt(np.diff(a.indptr)[border] + 1)
        order, inside = border[np.argsort(-worth, kind="stable")], np.flatnonzero(labels != BORDER)
        mergers = []
        for growth in _MERGER_GROWTHS:
            most = min(growth * leader.largest_share, MOST_SHARE * 0.9) * a.nnz
            merged = candidate(
                problem, grown(a, inside, order, most), "merged blocks", natural=False
            )
            if merged and (entrant := self.enter(merged, prices)):
                mergers.append(entrant)
        return mergers
