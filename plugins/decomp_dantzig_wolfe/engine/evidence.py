"""The last guard: the solutions met so far, which no bound or cut may contradict."""

from __future__ import annotations

import math

from decomp_toolkit.arrays import Floats

from .relaxation import Relaxation

_DOUBT = 1e-6
"""The share of its terms by which a solution may pass a bound, as it is feasible only so far."""


class Evidence:
    """Checked solutions of the minimisation. The root's thread adds to them too."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._checker, self._sizes = relaxation.checker, abs(relaxation.model.objective)
        self.points: list[Floats] = []
        self.best = math.inf
        self._most_bound = math.inf

    def add(self, point: Floats) -> float:
        """The point's value if it is a solution, and else infinity."""
        if (solution := self._checker.accepted(point)) is None:
            return math.inf
        value = self._checker.value(solution)
        if value < self.best:
            self.points.append(solution)
            self.best = value
            self._most_bound = value + _DOUBT * float(1 + self._sizes @ abs(solution))
        return value

    def refutes(self, bound: float) -> bool:
        """Whether a solution lies below this lower bound. An infinite one claims infeasibility."""
        return bound > self._most_bound
