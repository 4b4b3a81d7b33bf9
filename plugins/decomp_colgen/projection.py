"""The nearest point of a polyhedron, by the dual active-set method of Goldfarb and Idnani.

The active constraints and their QR factors stay from call to call. That is why this is not a
library's solver: from one round to the next, only a few of hundreds of constraints change.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import qr_delete
from scipy.linalg.lapack import dtrtrs

from .patterns import Floats

_DEPENDENT = 1e-14
_PIVOT = 1e-10


class Projection:
    """A point that is nearest to a centre under the constraints `normal · point ≥ side` so far."""

    def __init__(self, dimension: int) -> None:
        self.point = np.zeros(dimension)
        self.active: list[int] = []
        """The keys of the constraints that hold the point back."""
        self._multipliers = np.zeros(0)
        self._q = np.zeros((dimension, 0), order="F")
        self._r = np.zeros((0, 0), order="F")

    def restart(self, centre: Floats, missing: Floats) -> None:
        """Take a new centre and new sides, given how far it falls short of the active ones."""
        while True:
            step = self._solve(missing, transposed=True)
            self._multipliers = self._solve(step)
            if self._multipliers.min(initial=0.0) >= 0:
                break
            weakest = int(self._multipliers.argmin())
            missing = np.delete(missing, weakest)
            self._drop(weakest)
        self.point = centre + self._q[:, : len(step)] @ step

    def enforce(self, key: int, normal: Floats, shortfall: float) -> bool:
        """Move so that a violated constraint holds. False if it contradicts the active ones."""
        multiplier = 0.0
        while True:
            basis = self._q[:, : len(self.active)]
            along = normal @ basis
            across = normal - basis @ along
            if across @ across < 1e-3 * (normal @ normal):  # cancellation: orthogonalise again
                along += (again := across @ basis)
                across -= basis @ again
            length, rates = float(across @ across), self._solve(along)
            full = shortfall / length if length > _DEPENDENT else np.inf
            limits = np.full(len(rates), np.inf)
            np.divide(self._multipliers, rates, out=limits, where=rates > _PIVOT)
            step = min(full, limits.min(initial=np.inf))
            if step == np.inf:
                return False
            self.point += step * across
            self._multipliers = np.maximum(self._multipliers - step * rates, 0.0)
            multiplier += step
            shortfall -= step * length
            if step == full:
                self._append(key, multiplier, along, across)
                return True
            self._drop(int(limits.argmin()))

    def _solve(self, side: Floats, *, transposed: bool = False) -> Floats:
        if not len(side):
            return side
        solution: Floats = dtrtrs(self._r[:, : len(side)], side, trans=transposed)[0]
        return solution

    def _append(self, key: int, multiplier: float, along: Floats, across: Floats) -> None:
        count = len(self.active)
        if count == len(self._r):
            self._q = np.asfortranarray(np.pad(self._q, ((0, 0), (0, 64))))
            self._r = np.asfortranarray(np.pad(self._r, (0, 64)))
        length = np.linalg.norm(across)
        self._q[:, count] = across / length
        self._r[count, :count] = 0.0
        self._r[:count, count], self._r[count, count] = along, length
        self._multipliers = np.append(self._multipliers, multiplier)
        self.active.append(key)

    def _drop(self, place: int) -> None:
        count = len(self.active)
        if place < count - 1:  # SciPy updates both views in place
            factors = self._q[:, :count], self._r[:count, :count]
            qr_delete(*factors, place, which="col", overwrite_qr=True, check_finite=False)
        self._multipliers = np.delete(self._multipliers, place)
        del self.active[place]
