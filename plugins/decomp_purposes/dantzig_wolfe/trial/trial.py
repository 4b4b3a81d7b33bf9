"""One model's trial: the race between its candidates, beside the solver's own root."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from decomp_framework import Context, Decomposition, Problem

from ..engine.relaxation import Relaxation
from .budget import Budget, seconds_for
from .candidates import Candidate, named
from .race import Race
from .root import Root


class Trial:
    """A trial `for_cuts` leaves time to make them, and ends if the root solves the model."""

    def __init__(
        self, problem: Problem, relaxation: Relaxation, context: Context, *, for_cuts: bool
    ) -> None:
        self.relaxation, self.context = relaxation, context
        self.solver_name = context.backend().label
        context.report("solving the root node")
        self.root = Root(relaxation.model, seconds_for(context, 1.0), context)
        share = 0.8 if for_cuts else 0.95
        budget = Budget(context, share, lambda: for_cuts and self.root.so_far.is_solved)
        self.race = Race(problem, relaxation, budget, self.root.spare)

    def run(
        self, candidates: Sequence[Decomposition], on_progress: Callable[[], None], *, merge: bool
    ) -> None:
        """`on_progress` is called whenever the ranking may have changed."""
        try:
            # Of two that are the same, the first is kept.
            for found in sorted(candidates, key=lambda each: isinstance(each, Candidate)):
                if not (self.race.entrants and self.context.stopped):
                    own = found if isinstance(found, Candidate) else named(found, "your own")
                    self.race.enter(own)
            on_progress()
            self.race.run(on_progress, merge=merge)
            self.context.report("solving the root node")
            self.root.wait()
        finally:
            self.root.dismiss()
