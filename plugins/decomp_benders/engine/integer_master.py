"""The master as a MIP for the back end: solved again and again, or once with lazy rows.

A MIP's bound has no multipliers to check. So it is passed on only while the master's numbers are
well within what a solver's tolerances can tell apart. Otherwise its points still give solutions.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from decomp_framework import Backend, Model, Outcome, Solution
from decomp_toolkit.arrays import Floats, smallest_size
from decomp_toolkit.numerics.scaling import is_well_scaled

from .convergence import Convergence
from .cuts import MasterPoint
from .planes import Unsolved
from .rounds import Rounds
from .separation import Separator

_GAP_SHARE = 0.3
"""The master aims at this share of the gap, and leaves the rest to the cuts."""
_SETTLING_GAP = 3e-4
_EARLIER_POINTS = 2
_LARGEST_ENTRY = 1e5
_LARGEST_SIDE = 1e7
_LEAST_COST = 1e-5
_LEAST_BOUND = 1.0
"""All in the master's units. A solver's absolute gap would show in a smaller bound."""


class IntegerMaster:
    def __init__(self, rounds: Rounds, separator: Separator, backend: Backend) -> None:
        self._rounds, self._master, self._scores = rounds, rounds.master, rounds.scores
        self._separator, self._backend, self._first = separator, backend, rounds.stages.master
        self._is_trusted = is_well_scaled(self._first)

    def solve_repeatedly(self, *, by_levels: bool) -> None:
        """Each optimum brings cuts. Its continuous columns first settle, with the others held."""
        rounds, master, scores, seen = self._rounds, self._master, self._scores, set[bytes]()
        while not scores.is_over():
            model = master.model()
            found = self._backend.load(model).solve(
                gap=_GAP_SHARE * scores.gap, stopped=scores.is_over
            )
            self._post_bound(found, self._is_trusted and _suits_a_solver(model))
            if found.values is None or scores.is_over() or found.values.tobytes() in seen:
                return
            seen.add(found.values.tobytes())
            point, rounds_before = master.point(found.values), rounds.count
            if by_levels and not self._first.integer.all():
                self.settle(point)
            has_settled, cuts = (
                rounds.count > rounds_before + 1,
                self._separator.separate(point).cuts,
            )
            if not (cuts or has_settled):
                return
            master.add(cuts)
            for values in found.earlier[-_EARLIER_POINTS:] if not by_levels else ():
                earlier = rounds.evaluate(rounds.rounded(master.point(values).x))
                rounds.post(earlier)
                master.add(earlier.cuts)

    def settle(self, point: MasterPoint) -> None:
        """Find the best continuous columns for the integer ones of this point."""
        rounds, master, first = self._rounds, self._master, self._first
        bounds, x = (first.column_lower, first.column_upper), rounds.rounded(point.x)
        master.set_bounds(*(np.where(first.integer, x, side) for side in bounds))
        settling = Convergence(rounds, by_levels=True, hold_for_all=False)
        with suppress(Unsolved):
            if settling.run(x, _SETTLING_GAP) and settling.best and rounds.has_integer_recourse:
                master.add(self._separator.solve_integer_recourse(settling.best))
        master.set_bounds(*bounds)

    def solve_lazily(self) -> None:
        """One tree of the back end's, which asks for cuts at each point that it would accept."""
        master, model = self._master, self._master.model()
        solver, is_trusted = self._backend.load(model), self._is_trusted and _suits_a_solver(model)

        def separate(values: Floats) -> tuple[object, Floats, Floats] | None:
            nonlocal is_trusted
            if not (cuts := self._separator.separate(master.point(values)).cuts):
                return None
            rows, sides, ends = master.rows(cuts)
            is_trusted = is_trusted and _are_moderate(rows.data, sides)
            return rows, sides, ends

        solver.enforce(separate)
        found = solver.solve(
            gap=_GAP_SHARE * self._scores.gap,
            stopped=self._scores.is_over,
            progress=lambda step: self._post_bound(step, is_trusted),
        )
        self._post_bound(found, is_trusted)

    def _post_bound(self, found: Solution, is_trusted: bool) -> None:
        """That the model is infeasible is left to the tree, which checks a ray at each leaf."""
        if (
            is_trusted
            and found.outcome is not Outcome.INFEASIBLE
            and abs(found.bound) >= _LEAST_BOUND
        ):
            self._scores.add_bound(self._master.unit * found.bound)


def _suits_a_solver(model: Model) -> bool:
    sides = np.r_[model.row_lower, model.column_lower, model.offset]
    entries = np.r_[model.coefficients.data, model.objective]
    return _are_moderate(entries, sides) and smallest_size(model.objective) >= _LEAST_COST


def _are_moderate(entries: Floats, sides: Floats) -> bool:
    largest_side = abs(sides[np.isfinite(sides)]).max(initial=0)
    return bool(abs(entries).max(initial=0) <= _LARGEST_ENTRY and largest_side <= _LARGEST_SIDE)
