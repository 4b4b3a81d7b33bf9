"""Lines that touch no block can go in any."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from decomp_framework.toolkit.labels import spread


def fill(labels: NDArray[Any], free: NDArray[Any], blocks: int, most: int) -> None:
    """Give the `free` lines, now in the border, to the smallest blocks, up to `most` lines each."""
    labels[free] = spread(len(free), np.bincount(labels + 1, minlength=blocks + 1)[1:], most)
