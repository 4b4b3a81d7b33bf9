"""Measures of a decomposition's quality, and their weighted sums."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from numbers import Real
from typing import TYPE_CHECKING

from ..data.errors import InputError, PluginError
from .component import Component, blame, title

if TYPE_CHECKING:
    from ..data.decomposition import Decomposition

ROUNDING = 1e-9


class Measure(Component, ABC):
    """Maps a decomposition to a number in [0, 1]; higher is better.

    `0.9 * area + 0.1 * balance` is again a measure.

    >>> from decomp_framework import measure_from
    >>> mixture = 3 * measure_from("white") + measure_from("border_area")
    >>> {term.name: weight for term, weight in mixture.terms().items()}
    {'white': 0.75, 'border_area': 0.25}
    """

    kind = "measure"
    chosen_by = "--measure"
    always_reported: bool = False
    """Whether every result lists this measure, not only those that optimised it."""

    @abstractmethod
    def score(self, decomposition: Decomposition) -> float:
        """From 0 to 1, for any decomposition that keeps the block condition."""

    def terms(self) -> dict[Measure, float]:
        """This measure as a weighted sum of others, which lets a search use its fast paths."""
        return {self: 1.0}

    def __call__(self, decomposition: Decomposition) -> float:
        """The score, checked to lie in [0, 1]."""
        with blame(self):
            value = float(self.score(decomposition))
        if not -ROUNDING <= value <= 1 + ROUNDING:
            raise PluginError(f"{title(self)} gave {value}, which is not between 0 and 1.")
        return min(max(value, 0.0), 1.0)

    def _parts(self) -> dict[Measure, float]:
        return {self: 1.0}

    def __mul__(self, weight: float) -> Measure:
        if not isinstance(weight, Real):
            return NotImplemented
        return Mixture({part: share * float(weight) for part, share in self._parts().items()})

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Measure:
        return self * (1 / divisor)

    def __add__(self, other: Measure) -> Measure:
        if not isinstance(other, Measure):
            return NotImplemented
        parts = self._parts()
        for part, weight in other._parts().items():
            parts[part] = parts.get(part, 0.0) + weight
        return Mixture(parts)


class Mixture(Measure):
    """A weighted mean: the weights are scaled to add up to 1, so the score stays in [0, 1]."""

    def __init__(self, weights: dict[Measure, float]) -> None:
        if not all(0 <= weight < math.inf for weight in weights.values()):
            raise InputError("The weights of a mixture must be finite and not negative.")
        self._weights = weights
        self.name = " + ".join(f"{weight:.12g}*{part.name}" for part, weight in weights.items())

    def _parts(self) -> dict[Measure, float]:
        return dict(self._weights)

    def terms(self) -> dict[Measure, float]:
        total = sum(self._weights.values())
        if not 0 < total < math.inf:
            raise InputError("The weights of a mixture must add up to a positive number.")
        terms: dict[Measure, float] = {}
        for part, weight in self._weights.items():
            for term, share in part.terms().items():
                terms[term] = terms.get(term, 0.0) + share * weight / total
        return terms

    def score(self, decomposition: Decomposition) -> float:
        return sum(weight * term(decomposition) for term, weight in self.terms().items())
