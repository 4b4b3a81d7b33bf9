"""A sequence of the blocks in which many border lines join only neighbours.

That is a heaviest Hamiltonian path, where a pair of blocks weighs the lines that touch just them.
"""

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from decomp_framework import BORDER, Decomposition

Longs = NDArray[np.int64]

# The exact recursion doubles its time and memory with each block.
_MOST_FOR_EXACT = 12
# The local search looks at every pair of places, so its steps become fewer with more blocks.
_MOST_PAIRS = 2_000_000


def staircase(found: Decomposition) -> Longs:
    """Each block once. Of the two directions, the one that follows the file's rows better."""
    links = _links(found)
    if found.blocks <= _MOST_FOR_EXACT:
        path = _heaviest_path(links.toarray())
    else:
        path = _greedy_path(links)
        if steps := _MOST_PAIRS // found.blocks**2:
            path = _improved(path, links.toarray(), steps)
    rows = np.flatnonzero(found.row_blocks != BORDER)
    places = np.argsort(path)[found.row_blocks[rows]]
    return path[::-1] if len(rows) and (rows - rows.mean()) @ places < 0 else path


def _links(found: Decomposition) -> sp.csr_array:
    """For each pair of blocks, the border lines that touch both and no other."""
    pairs = []
    for lines, border, labels in (
        (found.matrix.csr, found.border_rows, found.column_blocks),
        (found.matrix.csc.T, found.border_columns, found.row_blocks),
    ):
        entries = lines[border].tocoo()
        inside = labels[entries.col] != BORDER
        places = entries.row[inside], labels[entries.col[inside]]
        touched = sp.csr_array((np.ones(len(places[0])), places), (len(border), found.blocks))
        pairs.append(touched[np.diff(touched.indptr) == 2].indices.reshape(-1, 2))
    ends = np.concatenate(pairs).T
    links = sp.csr_array((np.ones(ends.shape[1], np.int64), tuple(ends)), (found.blocks,) * 2)
    return links + links.T


def _heaviest_path(links: Longs) -> Longs:
    """Held and Karp's recursion: the heaviest path through each set of blocks to each end."""
    blocks = np.arange(len(links))
    members = (np.arange(1 << len(links))[:, None] >> blocks) & 1
    weight = np.where(members, 0, -links.sum() - 1)
    for size in range(2, len(links) + 1):
        sets, ends = np.nonzero(members * (members.sum(axis=1) == size)[:, None])
        weight[sets, ends] = (weight[sets ^ (1 << ends)] + links[ends]).max(axis=1)
    path, left = [int(weight[-1].argmax())], len(weight) - 1
    while left := left ^ (1 << path[-1]):
        path.append(int((weight[left] + links[path[-1]]).argmax()))
    return np.array(path)


def _greedy_path(links: sp.csr_array) -> Longs:
    """Join the ends of paths by the heaviest links first, then put the paths in a row."""
    count, pairs = links.shape[0], sp.triu(links).tocoo()
    far_end = list(range(count))
    beside: list[list[int]] = [[] for _ in range(count)]
    order = np.argsort(-pairs.data, kind="stable")
    for left, right in zip(pairs.row[order].tolist(), pairs.col[order].tolist(), strict=True):
        if len(beside[left]) < 2 and len(beside[right]) < 2 and far_end[left] != right:
            beside[left].append(right)
            beside[right].append(left)
            first, last = far_end[left], far_end[right]
            far_end[first], far_end[last] = last, first
    path = []
    for block in range(count):
        if len(beside[block]) < 2 and block <= far_end[block]:
            path.append(block)
            while onward := [other for other in beside[path[-1]] if other not in path[-2:]]:
                path += onward
    return np.array(path)


def _improved(path: Longs, links: Longs, steps: int) -> Longs:
    """Reverse a stretch, or move one block, while that gains (2-opt and Or-opt)."""
    # A further block without links closes the path to a tour, so that its ends need no cases.
    links, tour = np.pad(links, (0, 1)), np.append(path, len(path))
    for _ in range(steps):
        before, after = np.roll(tour, 1), np.roll(tour, -1)
        kept, near = links[tour, after], links[np.ix_(tour, tour)]
        reversing = np.triu(near + links[np.ix_(after, after)] - np.add.outer(kept, kept), 2)
        leaving = links[before, after] - kept - np.roll(kept, 1)
        moving = near + links[np.ix_(tour, after)] - kept + leaving[:, None]
        moving[(tour[:, None] == tour) | (tour[:, None] == after)] = 0
        if max(reversing.max(), moving.max()) <= 0:
            break
        if reversing.max() >= moving.max():
            first, last = divmod(int(reversing.argmax()), len(tour))
            tour[first + 1 : last + 1] = tour[last:first:-1].copy()
        else:
            source, place = divmod(int(moving.argmax()), len(tour))
            tour = np.insert(np.delete(tour, source), place + (place < source), tour[source])
    return np.roll(tour, -int(tour.argmax()))[1:]
