"""From a strategy's point to a solution: rounded and clipped, and repaired if it nearly holds.

An integer column that is off by a solver's tolerance, times a big M, breaks a row once it is
rounded. With the integers fixed, a precise LP finds continuous values that make up for it.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor

from decomp_framework import Context, Model
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.points import Checker
from decomp_toolkit.reductions.fixing import with_fixed_columns

_HARMLESS_SHARE = 0.1
"""Of the gap. A point whose value tolerances may have changed by more is repaired too."""
_HARMLESS = 1e-7
_SOLVER_ERROR = 1e-10
"""A MIP solver may be off by this share of the costs' terms. That shows where they cancel."""


class Repairer:
    def __init__(self, model: Model, checker: Checker, context: Context) -> None:
        self._model, self._checker, self._context = model, checker, context
        self._can_repair = model.integer.any() and not model.integer.all()
        self._largest_cost = float(abs(model.objective[~model.integer]).max(initial=0))

    def solution_from(self, point: Floats, to_beat: float, gap: float) -> Floats | None:
        """Only a point that may be better than `to_beat` is worth a repair."""
        checker = self._checker
        solution = checker.accepted(point)
        if not self._can_repair or (solution is None and not checker.is_near(point)):
            return solution
        value = checker.value(checker.tidied(point))
        if value >= to_beat or (solution is not None and self._is_sound(solution, value, gap)):
            return solution
        # The point may come from within a solve, and a solver cannot be entered twice on a thread.
        with ThreadPoolExecutor(1) as thread:
            repaired = thread.submit(self._repaired, checker.tidied(point)).result()
        return solution if repaired is None else repaired

    def _is_sound(self, solution: Floats, value: float, gap: float) -> bool:
        most_gain = self._largest_cost * self._checker.row_violations(solution).sum()
        most_loss = _SOLVER_ERROR * (abs(self._model.objective) @ abs(solution))
        return bool(most_gain + most_loss <= _HARMLESS_SHARE * gap * abs(value) + _HARMLESS)

    def _repaired(self, point: Floats) -> Floats | None:
        context, rest = self._context, with_fixed_columns(self._model, self._model.integer, point)
        for precise in (True, False):
            solver = context.backend().load(rest, precise=precise, relaxed=rest.is_linear)
            values = solver.solve(context.remaining, stopped=lambda: context.stopped).values
            if values is not None and (solution := self._checker.accepted(values)) is not None:
                return solution
        return None
