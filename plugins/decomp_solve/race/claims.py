"""Bounds, cuts and limits that the board cannot prove. Each stands until a solution refutes it."""

from __future__ import annotations

import math

import numpy as np

from decomp_framework import Cuts
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.points import TOLERANCE

from .messages import Bound, Limits

_CUT_TOLERANCE = 10 * TOLERANCE
"""As a share of a cut's terms. A cut sums many rows, each of which a solution may just miss."""


class Claims:
    def __init__(self) -> None:
        self._bounds: dict[tuple[str, bool], float] = {}
        """By strategy, and by whether the bound is borrowed."""
        self._refuted: set[str] = set()
        self._lenders: set[str] = set()
        self._solution: Floats | None = None
        self._objective = self._most_bound = math.inf
        self.cuts: Cuts | None = None
        self.cuts_by = ""
        self.limits: Limits | None = None
        self.is_lending = True
        """Whether cuts and limits are passed on. That ends once any of them is in doubt."""
        self.notes: list[str] = []

    def best(self) -> tuple[float, str]:
        """The highest bound, and its strategy."""
        claims = ((bound, strategy) for (strategy, _), bound in self._bounds.items())
        return max(claims, key=lambda claim: claim[0], default=(-math.inf, ""))

    def add_bound(self, strategy: str, bound: Bound) -> None:
        if strategy in self._refuted or (bound.is_borrowed and not self.is_lending):
            return
        key = strategy, bound.is_borrowed
        if bound.value > self._bounds.get(key, -math.inf):
            self._bounds[key] = bound.value
            self._test_bounds()

    def add_cuts(self, strategy: str, cuts: Cuts) -> None:
        if self._may_lend(strategy) and not (self.cuts and cuts.bound <= self.cuts.bound):
            self.cuts, self.cuts_by = cuts, strategy
            self._lenders.add(strategy)
            self._test_loans()

    def add_limits(self, strategy: str, limits: Limits) -> None:
        if self._may_lend(strategy):
            old = self.limits or limits
            lower, upper = np.maximum(old.lower, limits.lower), np.minimum(old.upper, limits.upper)
            self.limits = Limits(lower, upper, min(old.cutoff, limits.cutoff))
            self._lenders.add(strategy)
            self._test_loans()

    def _may_lend(self, strategy: str) -> bool:
        return self.is_lending and strategy not in self._refuted

    def test(self, solution: Floats, objective: float, doubt: float) -> None:
        """Drop what this solution contradicts. `doubt` is what tolerances may do to its value."""
        self._solution, self._objective, self._most_bound = solution, objective, objective + doubt
        self._test_loans()
        self._test_bounds()

    def _test_loans(self) -> None:
        if (point := self._solution) is None:
            return
        if self.cuts and not _keeps(point, self.cuts):
            self._refute(self.cuts_by, "cuts")
        if (limits := self.limits) and self._most_bound < limits.cutoff:
            room = _CUT_TOLERANCE * np.maximum(abs(point), 1)
            if ((point < limits.lower - room) | (point > limits.upper + room)).any():
                self._recall_loans()

    def _test_bounds(self) -> None:
        for strategy, is_borrowed in list(self._bounds):
            if self._bounds.get((strategy, is_borrowed), -math.inf) > self._most_bound:
                if is_borrowed:
                    self._note(f"a bound that {strategy} has drawn from others' cuts")
                    self._recall_loans()
                else:
                    self._refute(strategy, "a bound")

    def _refute(self, strategy: str, what: str) -> None:
        self._note(f"{what} from {strategy}")
        self._refuted.add(strategy)
        self._bounds = {key: bound for key, bound in self._bounds.items() if key[0] != strategy}
        if strategy in self._lenders:
            self._recall_loans()

    def _recall_loans(self) -> None:
        self.cuts, self.limits, self.is_lending = None, None, False
        self._bounds = {key: bound for key, bound in self._bounds.items() if not key[1]}

    def _note(self, what: str) -> None:
        self.notes.append(
            f"A solution contradicts {what}, so its bounds are dropped. "
            "The model is numerically delicate."
        )


def _keeps(point: Floats, cuts: Cuts) -> bool:
    sizes = np.maximum(abs(cuts.coefficients) @ abs(point), 1)
    return bool((cuts.coefficients @ point >= cuts.sides - _CUT_TOLERANCE * sizes).all())
