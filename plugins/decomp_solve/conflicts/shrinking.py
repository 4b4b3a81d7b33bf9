"""The deletion filter: drop each row without which the rest still conflict (Chinneck, 2008)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from decomp_toolkit.arrays import Ints

from .subsystems import Verdict

_MOST_NEEDED = 300
"""Each needed row costs a solve, and nobody reads a longer list row by row."""
_LONG_LIST = 1000
_MOST_NEEDED_IN_A_LONG_LIST = 10
"""If so many are needed while a long list is still to try, it will probably stay long."""


def shrunk(
    rows: Ints, units: Ints, test: Callable[[Ints], Verdict], is_over: Callable[[], bool]
) -> tuple[Ints, bool]:
    """Fewer rows that conflict, and whether each unit among them was shown to be needed.

    `units` has a label for each row, and rows of one label go together, the lowest label first.
    Several units are tried at once: more after a success, and fewer after a failure.
    """
    untried = np.unique(units)
    stride, needed, is_minimal = 1, 0, True
    while len(untried):
        most = _MOST_NEEDED_IN_A_LONG_LIST if len(untried) > _LONG_LIST else _MOST_NEEDED
        if is_over() or needed > most:
            return rows, False
        stride = min(stride, len(untried))
        rest = rows[~np.isin(units, untried[:stride])]
        verdict = test(rest) if len(rest) else Verdict()
        if verdict.conflict is not None:
            stays = np.isin(rows, verdict.conflict)
            rows, units = rows[stays], units[stays]
            untried, stride = np.intersect1d(untried, units), 2 * stride
        elif stride > 1:
            stride //= 2
        else:
            untried, needed = untried[1:], needed + 1
            is_minimal &= verdict.is_settled
    return rows, is_minimal
