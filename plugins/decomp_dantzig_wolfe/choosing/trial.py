"""One model's trial: the tournament between its candidates, beside the solver's own root."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

from decomp_framework import Context, Problem

from ..engine.evidence import Evidence
from ..engine.relaxation import Relaxation
from .budget import Budget, is_timed, seconds_for
from .candidates import Candidate
from .root import Root
from .tournament import Tournament

_TIME_SHARE = 0.95
_TIME_SHARE_FOR_CUTS = 0.8
_FAVOURITES_SHARE_FOR_CUTS = 0.4
_FAVOURITES_TIME_SHARE = 0.7
"""Without a time limit they may have all the work, as in `check`, and the others get more."""
_CHALLENGERS_SHARE = 0.3


class Trial:
    """A trial `for_cuts` seeks the best bound, whoever's blocks give it, and leaves time for them.

    It ends early once the root has solved the model, unless it is to `persist`.
    """

    def __init__(
        self,
        problem: Problem,
        relaxation: Relaxation,
        context: Context,
        *,
        for_cuts: bool = False,
        persist: bool = False,
    ) -> None:
        self.relaxation, self.context, self._for_cuts = relaxation, context, for_cuts
        self.solver_name = context.backend().label
        self.evidence = Evidence(relaxation)
        context.report("solving the root node")
        self.root = Root(relaxation, seconds_for(context, 1.0), self.evidence, context)
        self._budget = Budget(
            context,
            _TIME_SHARE_FOR_CUTS if for_cuts else _TIME_SHARE,
            lambda: not persist and self.root.solves_it(),
        )
        self.tournament = Tournament(
            problem,
            relaxation,
            self.evidence,
            self._budget,
            self.root.spare,
            keeps_favourites=not for_cuts,
        )

    def run(
        self,
        candidates: Sequence[Candidate],
        challengers: Iterable[Candidate] | None,
        on_progress: Callable[[], None],
    ) -> None:
        """`challengers` are drawn only while one could win. With them, blocks are merged too."""
        tournament, context = self.tournament, self.context
        tournament.on_progress = on_progress
        try:
            favourites = [found for found in candidates if found.is_favourite]
            self._enter(favourites or candidates)
            on_progress()
            has_rivals = challengers is not None or len(candidates) > len(favourites)
            tournament.run_favourites(self._favourites_share() if has_rivals else 1.0)
            if has_rivals and tournament.score_to_beat < math.inf:
                self._challenge(candidates, challengers)
            tournament.run_leader()
            context.report("solving the root node")
            self.root.wait()
        finally:
            self.root.dismiss()

    def _favourites_share(self) -> float:
        if self._for_cuts:
            return _FAVOURITES_SHARE_FOR_CUTS
        return _FAVOURITES_TIME_SHARE if is_timed(self.context) else 1.0

    def _enter(self, candidates: Sequence[Candidate]) -> None:
        for found in candidates:
            if not (self.tournament.entrants and self.context.stopped):
                self.tournament.enter(found)

    def _challenge(
        self, candidates: Sequence[Candidate], challengers: Iterable[Candidate] | None
    ) -> None:
        budget, tournament = self._budget, self.tournament
        if not (self._for_cuts or is_timed(self.context)):
            tournament.retire_favourites()  # so that they end just as in `check`
        budget.top_up(_CHALLENGERS_SHARE)
        self._enter(candidates)
        if challengers and budget.left:
            for found in challengers:
                tournament.enter(found)
                # The classes of rows come first and cost little. The later searches take seconds.
                if not budget.left or (not found.is_natural and budget.is_moot(math.inf)):
                    break
        tournament.run_heats(merge=challengers is not None)
