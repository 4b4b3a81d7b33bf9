"""One block, or the border, with its factor and its stretch of every vector.

All that goes in or out is a few numbers and vectors over the halo. An operation has two halves
where the border has to act in between.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_toolkit.arrays import Floats, Ints

from ..factoring.analysis import Analysis
from ..factoring.partial import PartialFactor
from . import vectors
from .standard_form import Kinds
from .vectors import Direction, Iterate, Rows

_LEAST_PIVOT = 0.1
"""No true pivot is smaller than its diagonal entry, so one below this share of it is an error."""
_SUBSTITUTE_PIVOT = 1e-6
"""The least that takes its place. A larger one would hold its node back in this step."""


class Share(NamedTuple):
    """What a part is made of."""

    matrix: sp.csr_array
    kinds: Kinds
    sides: Floats
    weights: Floats
    """Each node's residual is small enough if it is at most 1 when multiplied by this."""


class Steps(NamedTuple):
    primal: float
    dual: float


class Weights(NamedTuple):
    """The proximal weight ρ. That of the rows leaves ρ Δy of their residual after a full step."""

    columns: float
    rows: float


class Aim(NamedTuple):
    """What a direction should do to the products v p."""

    target: float = 0.0
    is_second_order: bool = False
    trial: Steps | None = None
    """If given, the last direction is corrected for what it would lead to at these steps."""


class Part:
    """Its `direction` is the accepted one. A new one is a `candidate` until `accept` is called."""

    def __init__(self, share: Share, analysis: Analysis) -> None:
        self._kinds, self._sides, self._weights = share.kinds, share.sides, share.weights
        self._own, size = share.kinds.nodes, share.matrix.shape[0]
        self._matrix = Rows(share.matrix.indptr, share.matrix.indices, share.matrix.data)
        self._factor = PartialFactor(analysis, share.matrix.data)
        self._now = Iterate(*np.zeros((len(Iterate._fields), size)))
        self._direction = Direction(*np.zeros((len(Direction._fields), size)))
        self._candidate = Direction(*np.zeros((len(Direction._fields), size)))
        self._side = np.zeros(size)

    def values(self) -> Floats:
        return np.asarray(self._now.values[: self._own])

    def solution(self) -> Floats:
        """That of the last solve for the start or for an error."""
        return self._side

    # The starting point

    def reset(self) -> None:
        """Make p / v equal to 1 on all columns and inequalities."""
        self._now.partners[: self._kinds.bounded] = self._now.inverses[: self._kinds.bounded] = 1.0

    def forward_start(self, is_primal: bool, inflow: Floats | None = None) -> Floats:
        """Begin to solve for (0, b) or for (c, 0)."""
        columns = self._kinds.columns
        chosen = slice(columns, self._own) if is_primal else slice(columns)
        self._side.fill(0.0)
        self._side[chosen] = self._sides[chosen]
        return self._forward(inflow)

    def backward_start(self, is_primal: bool, halo: Floats) -> float:
        """Take the shortest (x, s) or (y, z). Returns the sum of the bounded ones' sizes."""
        found, now, (free, columns, bounded, own) = self._side, self._now, self._kinds
        self._factor.backward(halo, found)
        if is_primal:
            now.values[:columns], now.partners[columns:bounded] = (
                found[:columns],
                -found[columns:bounded],
            )
        else:
            now.values[columns:own], now.partners[free:columns] = (
                found[columns:own],
                -found[free:columns],
            )
            now.partners[:free] = now.inverses[:free] = 0.0
        return float(sum(abs(half).sum() for half in self._halves(is_primal)))

    def lift(self, primal: float, dual: float) -> None:
        """Raise the bounded values to at least these."""
        for is_primal, least in ((True, primal), (False, dual)):
            for half in self._halves(is_primal):
                np.maximum(half, least, out=half)

    def _halves(self, is_primal: bool) -> tuple[Floats, Floats]:
        now, (free, columns, bounded, _) = self._now, self._kinds
        if is_primal:
            return now.values[free:columns], now.partners[columns:bounded]
        return now.partners[free:columns], now.values[columns:bounded]

    # An iteration

    def advance(self, steps: Steps) -> None:
        vectors.advance(self._now, self._direction, self._kinds, *steps)

    def multiply(self, halo: Floats) -> Floats:
        """Begin to find the residuals. Returns the share of K v that belongs to the halo."""
        self._now.values[self._own :] = halo
        vectors.multiply(self._matrix, self._now.values, self._now.residuals)
        return np.array(self._now.residuals[self._own :])

    def measure(self, inflow: Floats | None = None) -> tuple[float, ...]:
        """The figures of `vectors.measure`, for the columns and then for the rows."""
        if inflow is not None:
            self._now.residuals[:] += inflow
        given, columns = (self._now, self._sides, self._weights), self._kinds.columns
        return vectors.measure(*given, 0, columns, -1.0) + vectors.measure(
            *given, columns, self._own, 1.0
        )

    def move(self, steps: Steps, halo: Floats) -> tuple[Floats, tuple[float, ...]]:
        self.advance(steps)
        return self.multiply(halo), self.measure()

    def factor(self, proximal: Weights, shares: Sequence[tuple[Ints, Floats]] = ()) -> Floats:
        """Returns the Schur complement."""
        vectors.fill_diagonal(self._now, self._kinds, *proximal)
        return self._factor.factor(self._now.diagonal, _LEAST_PIVOT, _SUBSTITUTE_PIVOT, shares)

    def accept(self) -> None:
        self._direction, self._candidate = self._candidate, self._direction

    def forward(self, aim: Aim, inflow: Floats | None = None) -> Floats:
        """Begin to solve for a candidate."""
        given, changes = (
            (self._now, self._direction, self._kinds, aim.target),
            self._candidate.changes,
        )
        if aim.trial is None:
            vectors.aim(*given, aim.is_second_order, changes)
        else:
            vectors.centre(*given, *aim.trial, changes)
        vectors.fill_side(self._now, changes, self._kinds, self._side)
        return self._forward(inflow)

    def _forward(self, inflow: Floats | None) -> Floats:
        self._side[self._own :] = 0.0
        if inflow is not None:
            self._side += inflow
        return self._factor.forward(self._side)

    def backward(self, halo: Floats) -> tuple[float, ...]:
        self._factor.backward(halo, self._candidate.values)
        return self._complete(self._candidate)

    def _complete(self, direction: Direction) -> tuple[float, ...]:
        """The longest primal and dual steps; what each adds to v·p; and what both add together."""
        free, columns, bounded, _ = self._kinds
        x, z, by_x, by_z, by_columns = vectors.complete(self._now, direction, free, columns)
        y, s, by_y, by_s, by_rows = vectors.complete(self._now, direction, columns, bounded)
        return min(x, s), min(y, z), by_x + by_s, by_y + by_z, by_columns + by_rows

    def candidate(self) -> Floats:
        return np.asarray(self._candidate.values)

    # Iterative refinement of the accepted direction

    def check(
        self, proximal: Weights, inflow: Floats | None = None
    ) -> tuple[Floats, tuple[float, float]]:
        """The halo's share of K Δv, and the largest errors of the columns and of the rows."""
        vectors.multiply(self._matrix, self._direction.values, self._side)
        if inflow is not None:
            self._side += inflow
        given, columns = (self._now, self._direction), self._kinds.columns
        return self._side[self._own :].copy(), (
            vectors.find_error(*given, 0, columns, -1.0, proximal.columns, self._side),
            vectors.find_error(*given, columns, self._own, 1.0, proximal.rows, self._side),
        )

    def forward_error(self, inflow: Floats | None = None) -> Floats:
        return self._forward(inflow)

    def backward_error(self, halo: Floats) -> tuple[float, ...]:
        """The candidate is the accepted direction, less the error that `check` found."""
        self._factor.backward(halo, self._side)
        np.add(self._direction.values, self._side, out=self._candidate.values)
        self._candidate.changes[:] = self._direction.changes
        return self._complete(self._candidate)
