"""Blocks grown row by row: each row joins the pieces that it touches, or stays in the master."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER
from decomp_toolkit.arrays import Ints
from decomp_toolkit.compiling import in_place
from decomp_toolkit.compiling.union_find import root_of


def grown(a: sp.csr_array, rows: Ints, optional: Ints | None = None, most: float = 0.0) -> Ints:
    """A label for each row, with all of `rows` in blocks. The labels have gaps.

    The `optional` rows follow in order, if they lie within one block or make none of more than
    `most` nonzeros.
    """
    order = np.concatenate([rows, rows[:0] if optional is None else optional]).astype(np.int64)
    labels = np.full(a.shape[0], BORDER, np.int64)
    scratch = np.arange(a.shape[1]), np.zeros(a.shape[1], np.int64), np.full(a.shape[1], -1)
    pattern = a.indptr.astype(np.int64), a.indices.astype(np.int64)
    _grow(*pattern, order, len(rows), float(most), labels, *scratch)
    return labels


@in_place
def _grow(
    starts: Ints,
    columns: Ints,
    order: Ints,
    forced: int,
    most: float,
    labels: Ints,
    parent: Ints,
    size: Ints,
    seen: Ints,
) -> None:
    for turn in range(len(order)):
        row = order[turn]
        total, pieces, home = starts[row + 1] - starts[row], 0, 0
        for at in range(starts[row], starts[row + 1]):
            root = root_of(parent, columns[at])
            if seen[root] != turn:
                seen[root], home = turn, root
                total += size[root]
                pieces += 1
        if pieces and (turn < forced or total <= most or (pieces == 1 and size[home])):
            for at in range(starts[row], starts[row + 1]):
                parent[root_of(parent, columns[at])] = home
            size[home], labels[row] = total, home
    for row in range(len(labels)):
        if labels[row] >= 0:
            labels[row] = root_of(parent, labels[row])
