"""Closes the gap from both ends, with three kinds of search that take turns.

A *closer* tries to beat the best border, and ends the run if it cannot. It proves nothing until
then, so a *ladder* of searches with smaller budgets, its *rungs*, raises the lower bound meanwhile.
The low rungs try both branching rules, which differ by orders of magnitude, and keep the faster.
A *dive* uses a third rule that only finds better decompositions, for as long as that pays.
"""

from __future__ import annotations

from decomp_framework import Context, Decomposition, Problem

from ..best_known import BestKnown
from .branching import BORDER_FIRST, BY_BLOCK, BY_LINE
from .search import BorderSearch
from .state import instance_of

_TELLING_WORK = 20_000_000  # a rung that costs the winner this much decides the race
_DIVE_SHARE, _DIVE_PATIENCE = 0.2, 200_000_000
_LADDER_SHARE, _LADDER_SHARE_NEAR_THE_TOP = 0.5, 0.08


class Proof:
    """Improves what is known until the gap is closed or the run stops."""

    def __init__(self, problem: Problem, blocks: int, known: BestKnown, context: Context) -> None:
        self.nodes = 0
        self._problem, self._known, self._context = problem, known, context
        self._instance = instance_of(problem, blocks)
        needs_lines = problem.load.min_rows or problem.load.min_columns
        self._contenders = [BY_LINE, BY_BLOCK] if needs_lines else [BY_LINE]
        """The rules that are still in the race, the last winner first."""
        self._closers: dict[int, BorderSearch] = {}
        self._rung: list[BorderSearch] = []
        self._work, self._dived, self._dive_limit = 0, 0, _DIVE_PATIENCE
        self._step, self._last_cost, self._ladder_credit = 1, 0, 0.0

    def run(self) -> None:
        """Give the searches turns, each by its share of the work."""
        known = self._known
        while not known.closed and not self._context.stopped:
            self._rung = self._rung or self._next_rung()
            if self._rung and self._rung[0].budget >= known.ceiling - 1:
                self._rung = []
            far = 3 * known.bound < 2 * known.ceiling or len(self._contenders) > 1
            share = _LADDER_SHARE if far else _LADDER_SHARE_NEAR_THE_TOP
            if self._dived < min(_DIVE_SHARE * self._work, self._dive_limit):
                self._dive()
            elif not self._rung:
                self._advance(min(map(self._closer, self._contenders), key=_work))
            elif self._ladder_credit < 0:
                self._ladder_credit += share * self._advance(self._closer(self._contenders[0]))
            else:
                search = min(self._rung, key=_work)
                self._ladder_credit -= (1 - share) * self._advance(search)
                if search.exhausted:
                    self._climb(search)

    def _dive(self) -> None:
        ceiling = self._known.ceiling
        self._dived += self._advance(self._closer(BORDER_FIRST))
        if self._known.ceiling < ceiling:
            self._dive_limit = 2 * self._dived + _DIVE_PATIENCE

    def _closer(self, rule: int) -> BorderSearch:
        if rule not in self._closers:
            budget = self._known.ceiling - 1
            self._closers[rule] = BorderSearch(self._instance, budget, rule, self._context)
        return self._closers[rule]

    def _next_rung(self) -> list[BorderSearch]:
        bound, gap = self._known.bound, self._known.ceiling - self._known.bound
        if gap < 2:
            return []
        budget = bound - 1 + min(self._step, gap // 2)
        return [
            BorderSearch(self._instance, budget, rule, self._context) for rule in self._contenders
        ]

    def _climb(self, winner: BorderSearch) -> None:
        """Size the next step so that each rung costs about twice the last."""
        if winner.work < 1.5 * self._last_cost:
            self._step *= 2
        elif winner.work > 3 * self._last_cost:
            self._step = max(self._step // 2, 1)
        self._step = min(self._step, 1 + self._known.bound // 4)
        self._last_cost, self._rung = winner.work, []
        self._contenders.sort(key=lambda rule: rule != winner.rule)
        if winner.work >= _TELLING_WORK:
            del self._contenders[1:]

    def _advance(self, search: BorderSearch) -> int:
        """Run one round and record what it shows; the work that it took."""
        known, matrix = self._known, self._problem.matrix
        work, nodes = search.work, search.nodes
        search.budget = min(search.budget, known.ceiling - 1)
        for labels in search.run_round():
            known.offer(Decomposition.from_lines(matrix, labels, self._instance.blocks))
        if search.exhausted:
            known.prove(search.budget + 1)
        self.nodes += search.nodes - nodes
        self._work += search.work - work
        return search.work - work


def _work(search: BorderSearch) -> int:
    return search.work
