"""Names with their indices stripped: the families of a model's rows or columns."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from decomp_framework.toolkit.models import Numbered

__all__ = ["name_families"]

_INDEX = re.compile(r"(?<=\[)[^\[\]]+(?=\])|(?<=\()[^()]+(?=\))|\d+")


def name_families(names: Iterable[str]) -> tuple[list[str], NDArray[np.int32]]:
    """The families as `--border` patterns, in order of appearance, and the family of each name.

    >>> name_families(["demand[3,north]", "x_1_2", "demand[4,south]"])
    (['demand[*]', 'x_*_*'], array([0, 1, 0], dtype=int32))
    """
    if isinstance(names, Numbered):
        return [f"{names.prefix}*"], np.zeros(len(names), np.int32)
    numbers: dict[str, int] = {}
    families = [numbers.setdefault(_INDEX.sub("*", name), len(numbers)) for name in names]
    return list(numbers), np.array(families, dtype=np.int32)
