"""The master as a MIP for the back end: solved again and again, or once with lazy rows."""

from __future__ import annotations

import math

import numpy as np

from decomp_framework import Backend, Outcome, Solution
from decomp_toolkit.arrays import Floats

from .convergence import Convergence
from .planes import Unsolved
from .rounds import Rounds

_GAP_SHARE = 0.3
"""The master aims at this share of the gap, and leaves the rest to the cuts."""
_SETTLING_GAP = 3e-4
_EARLIER_POINTS = 2


def solve_repeatedly(rounds: Rounds, backend: Backend, *, by_levels: bool) -> None:
    """Each optimum brings cuts. Its continuous columns first settle, with the others held."""
    master, scores, first = rounds.master, rounds.scores, rounds.master.first_stage
    while not scores.is_over():
        found = backend.load(master.model()).solve(
            gap=_GAP_SHARE * scores.gap, stopped=scores.is_over
        )
        if not _has_point(found, rounds):
            return
        assert found.values is not None
        point, cut_count = master.point(found.values, found.bound), len(master.cuts)
        if by_levels and not first.integer.all():
            rounded = point.x.round()
            master.set_bounds(*(np.where(first.integer, rounded, side) for side in _bounds(rounds)))
            settling = Convergence(rounds, by_levels=True, hold_for_all=False)
            if (
                settling.run(point.x, _SETTLING_GAP)
                and settling.best
                and rounds.has_integer_recourse
            ):
                master.add(rounds.solve_integer_recourse(settling.best))
            master.set_bounds(*_bounds(rounds))
        cuts = rounds.separate(point)
        if not cuts and len(master.cuts) == cut_count:
            return
        master.add(cuts)
        for values in found.earlier[-_EARLIER_POINTS:] if not by_levels else ():
            earlier = rounds.evaluate(master.point(values, -math.inf).x)
            rounds.post(earlier)
            master.add(earlier.cuts)


def solve_lazily(rounds: Rounds, backend: Backend) -> None:
    """One tree of the back end's, which asks for cuts at each point that it would accept."""
    master, scores = rounds.master, rounds.scores
    solver = backend.load(master.model())

    def separate(values: Floats) -> tuple[object, Floats, Floats] | None:
        cuts = rounds.separate(master.point(values, -math.inf))
        return master.rows(cuts) if cuts else None

    solver.enforce(separate)
    found = solver.solve(
        gap=_GAP_SHARE * scores.gap,
        stopped=scores.is_over,
        progress=lambda step: scores.add_bound(master.unit * step.bound),
    )
    _has_point(found, rounds)


def _bounds(rounds: Rounds) -> tuple[Floats, Floats]:
    return rounds.master.first_stage.column_lower, rounds.master.first_stage.column_upper


def _has_point(found: Solution, rounds: Rounds) -> bool:
    """Passes the bound on, and says whether there is anything left to do."""
    if found.outcome in (Outcome.UNBOUNDED, Outcome.FAILED):
        raise Unsolved(f"the master's solve ended as {found.outcome}")
    rounds.scores.add_bound(rounds.master.unit * found.bound)
    return found.values is not None and not rounds.scores.is_over()
