"""Array types, and the sums over bounds that every proof is made of."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

__all__ = [
    "ROUNDING",
    "Floats",
    "Ints",
    "Mask",
    "box_minimum",
    "entry_rows",
    "extents",
    "joined",
    "smallest_size",
]

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

ROUNDING = 1e-14
"""A sum of floats is taken to be wrong by this share of the sum of its terms' sizes."""
_WIDEST = 1e9


def box_minimum(slope: Floats, lower: Floats, upper: Floats, noise: Floats | float = 0.0) -> float:
    """The least `slope @ x` between the bounds, less what rounding may add. It may be −∞.

    A slope within its `noise` counts as zero beside an infinite bound.
    """
    side = np.where(slope > 0, lower, upper)
    counted = np.isfinite(side) | (abs(slope) > noise)
    terms = slope[counted] * side[counted]
    return float(terms.sum() - ROUNDING * abs(terms).sum()) if np.isfinite(terms).all() else -np.inf


def extents(lower: Floats, upper: Floats) -> Floats:
    """How large each value is taken to be for rounding errors: its larger finite bound, or 1."""
    sizes = [np.where(np.isfinite(side), abs(side), 0.0) for side in (lower, upper)]
    return np.clip(np.maximum(*sizes), 1.0, _WIDEST)


def smallest_size(values: Floats) -> float:
    """The least absolute value that is not zero; infinite if there is none."""
    return float(abs(values[values != 0]).min(initial=np.inf))


def entry_rows(array: sp.csr_array) -> Ints:
    """The row of each stored entry."""
    return np.repeat(np.arange(array.shape[0]), np.diff(array.indptr))


def joined(parts: Iterable[Ints]) -> Ints:
    """Some arrays of indices as one, also if there are none."""
    return np.concatenate([np.zeros(0, np.int64), *parts])
