"""Array types, and the sums over bounds that every proof is made of."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

__all__ = [
    "NEGLIGIBLE",
    "Floats",
    "Ints",
    "Mask",
    "box_minimum",
    "entry_rows",
    "joined",
    "smallest_size",
]

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

NEGLIGIBLE = 1e-9
"""A slope below this is rounding, and counts as zero beside an infinite bound."""


def box_minimum(slope: Floats, lower: Floats, upper: Floats, noise: float = NEGLIGIBLE) -> float:
    """The least `slope @ x` between the bounds. It may be −∞."""
    side = np.where(slope > 0, lower, upper)
    counted = np.isfinite(side) | (abs(slope) > noise)
    return float(slope[counted] @ side[counted])


def smallest_size(values: Floats) -> float:
    """The least absolute value that is not zero; infinite if there is none."""
    return float(abs(values[values != 0]).min(initial=np.inf))


def entry_rows(array: sp.csr_array) -> Ints:
    """The row of each stored entry."""
    return np.repeat(np.arange(array.shape[0]), np.diff(array.indptr))


def joined(parts: Iterable[Ints]) -> Ints:
    """Some arrays of indices as one, also if there are none."""
    return np.concatenate([np.zeros(0, np.int64), *parts])
