"""Sets empty lines aside where they swamp a matrix, so that the search follows its nonzeros."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..data.decomposition import BORDER, Decomposition, spread
from ..extend.mixture import measure_from
from ..extend.problem import Load, Problem
from ..extend.settings import Settings
from .reductions import OnOriginal, Reduction

_FEW_LINES = 100_000
_LINES_PER_NONZERO = 4


def without_empty_lines(problem: Problem, settings: Settings) -> Reduction:
    """The problem on the lines that have nonzeros, if the others can fill any block afterwards.

    It has the same smallest border. A model's empty lines have costs and sides, so they stay.
    """
    full, blocks = problem.matrix, problem.blocks
    is_swamped = sum(full.shape) > max(_FEW_LINES, _LINES_PER_NONZERO * full.nonzeros)
    has_own_loads = blocks is None and settings.load not in (None, "loose")
    if not is_swamped or full.model or settings.by_name or has_own_loads:
        return Reduction(problem)
    used = [full.row_lengths > 0, full.column_lengths > 0]
    bounds = [problem.load[:2], problem.load[2:]]
    if problem.symmetric:
        used = [used[0] | used[1]] * 2
        bounds = [(max(problem.load[::2]), min(problem.load[1::2]))] * 2
    kept, loads = zip(*(_kept(used[side], blocks, *bounds[side]) for side in (0, 1)), strict=True)
    matrix = full.submatrix(*kept)

    def apply(given: Decomposition) -> Decomposition:
        labels = given.row_blocks[kept[0]], given.column_blocks[kept[1]]
        return Decomposition(matrix, *labels, given.blocks)

    def invert(found: Decomposition) -> Decomposition:
        rows = _filled(found.row_blocks, found.rows_per_block, kept[0], full.rows, bounds[0][1])
        sizes, most = found.columns_per_block, bounds[1][1]
        columns = _filled(found.column_blocks, sizes, kept[1], full.columns, most)
        return Decomposition(full, rows, columns, found.blocks)

    # The default measures lose nothing without the empty lines. A user's choice might.
    own = problem.measure
    measure = OnOriginal(own, invert) if settings.measure else measure_from(own.name)
    load = Load(*loads[0], *loads[1])
    smaller = replace(problem, matrix=matrix, load=load, load_for=None, measure=measure)
    return Reduction(smaller, apply, invert)


def _kept(
    used: NDArray[np.bool_], blocks: int | None, least: int, most: int
) -> tuple[NDArray[np.intp], tuple[int, int]]:
    """The lines of one side that stay, and a block's fewest and most of them."""
    empty = np.flatnonzero(~used)
    can_fill = len(empty) >= blocks * least if blocks else least <= 1
    if not can_fill or (blocks or 1) * most < len(used):
        return np.arange(len(used)), (least, most)
    # One for each block stays, as some methods cannot leave a block without lines.
    kept = np.union1d(np.flatnonzero(used), empty[: blocks or int(not used.any())])
    return kept, (min(least, 1), min(most, len(kept)))


def _filled(
    labels: NDArray[Any], sizes: NDArray[Any], kept: NDArray[np.intp], count: int, most: int
) -> NDArray[Any]:
    whole, is_aside = np.full(count, BORDER, np.int32), np.ones(count, bool)
    whole[kept], is_aside[kept] = labels, False
    whole[is_aside] = spread(count - len(kept), sizes, most)
    return whole
