"""The trial as `decomp solve` uses it: are there blocks with a better bound than those in use?"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from decomp_framework import Context, Decomposition, Matrix, make_problem

from ..engine.bounding import Bounding
from ..engine.evidence import Evidence
from ..engine.relaxation import Relaxation
from .budget import WorkBudget
from .candidates import OWN_BLOCKS, Candidate, cuts_across_classes, named, unions_of_classes
from .tournament import Tournament

_WORK = 3.0
"""For one kind of candidates. More finds slow starters, but holds up the search for solutions."""
_LEAST_LEAD = 1e-7


class Scout:
    """Blocks that it hands out are the caller's to work on, and the others have to beat them."""

    def __init__(
        self, matrix: Matrix, relaxation: Relaxation, is_over: Callable[[], bool], context: Context
    ) -> None:
        self._problem, self._duals = make_problem(matrix), relaxation.duals
        self._is_over, self._context, self._budget = is_over, context, WorkBudget(is_over)
        contest = self._problem, relaxation, Evidence(relaxation), self._budget
        self._tournament = Tournament(*contest, lambda: context, keeps_favourites=False)

    def own(self, blocks: Decomposition, *, insist: bool) -> Bounding | None:
        """These blocks, if they can help. Unless one does `insist`, a huge block cannot."""
        entrant = self._tournament.enter(named(blocks, OWN_BLOCKS, natural=True, favourite=True))
        if not (entrant and entrant.parts.subproblems and (entrant.can_help or insist)):
            return None
        entrant.is_retired = True
        return entrant

    def by_classes(self) -> Bounding | None:
        return self._winner(unions_of_classes(self._problem))

    def across_classes(self) -> Bounding | None:
        return self._winner(cuts_across_classes(self._problem, self._duals, self._context))

    def _winner(self, candidates: Iterable[Candidate]) -> Bounding | None:
        tournament = self._tournament
        if self._is_over():
            return None
        for found in candidates:
            tournament.enter(found)
            if self._is_over():
                return None
        self._budget.renew(_WORK)
        tournament.run_heats(merge=True)
        in_use = [each.bound for each in tournament.entrants if each.is_retired]
        for entrant in tournament.ranked():
            lead = entrant.bound - max(in_use, default=-math.inf)
            if entrant.can_help and entrant.gain > 0 and lead > _LEAST_LEAD * abs(entrant.bound):
                entrant.is_retired = True
                return entrant
        return None
