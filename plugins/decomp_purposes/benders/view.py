"""A matrix as Benders' method sees it, after a light presolve; and the way there and back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from decomp_framework import BORDER, Decomposition, Matrix
from decomp_framework.toolkit.labels import spread
from decomp_toolkit.arrays import Floats, Ints
from decomp_toolkit.presolving import Presolved
from decomp_toolkit.row_blocks import agreed_blocks

_known: WeakKeyDictionary[Matrix, Presolved | None] = WeakKeyDictionary()


class _Picked(Sequence[str]):
    """Some of many names. Most runs read only a few."""

    def __init__(self, names: Sequence[str], places: Ints) -> None:
        self._names, self._places = names, places

    def __len__(self) -> int:
        return len(self._places)

    def __getitem__(self, index: Any) -> Any:
        return self._names[int(self._places[index])]


class View:
    """Without `presolve`, or if the model is not linear, `matrix` is the `whole` one."""

    def __init__(self, whole: Matrix, *, presolve: bool = True) -> None:
        self.whole = self.matrix = whole
        self._presolved = _presolved(whole) if presolve else None
        if presolved := self._presolved:
            self.matrix = Matrix(
                presolved.model.coefficients,
                name=whole.name,
                row_names=_Picked(whole.row_names, presolved.rows),
                column_names=_Picked(whole.column_names, presolved.columns),
                model=presolved.model,
            )

    def restored(self, point: Floats) -> Floats:
        return self._presolved.restored(point) if self._presolved else point

    def projected(self, found: Decomposition) -> Decomposition:
        """A decomposition of the whole matrix, on what is left of it."""
        if not self._presolved:
            return found
        row_blocks = found.row_blocks[self._presolved.rows]
        column_blocks = found.column_blocks[self._presolved.columns]
        rows, columns = self.matrix.entries()
        # Copies from several blocks have become one column.
        is_stray = (row_blocks[rows] != BORDER) & (row_blocks[rows] != column_blocks[columns])
        column_blocks[columns[is_stray]] = BORDER
        return Decomposition(self.matrix, row_blocks, column_blocks, found.blocks)

    def lifted(self, found: Decomposition) -> Decomposition:
        """A decomposition of what is left, on the whole matrix."""
        if not (presolved := self._presolved):
            return found
        whole, (rows, columns) = self.whole, self.whole.entries()
        is_gone, row_is_gone = presolved.column_of < 0, np.ones(whole.rows, bool)
        row_is_gone[presolved.rows] = False
        row_blocks = np.full(whole.rows, BORDER)
        row_blocks[presolved.rows] = found.row_blocks
        column_blocks = np.append(found.column_blocks, BORDER)[presolved.column_of]

        def place_rows() -> None:
            agreed = agreed_blocks(rows, column_blocks[columns], whole.rows)
            unplaced = row_is_gone & (row_blocks == BORDER)
            row_blocks[unplaced] = agreed[unplaced]

        place_rows()
        column_blocks[is_gone] = agreed_blocks(columns, row_blocks[rows], whole.columns)[is_gone]
        # A column that no block needs is no part of the master either, unless all its rows are.
        is_linking = np.bincount(rows, column_blocks[columns] != BORDER, whole.rows) > 0
        in_blocks = np.bincount(columns, row_blocks[rows] != BORDER, whole.columns)
        in_links = np.bincount(columns, is_linking[rows], whole.columns)
        loose = is_gone & (in_blocks == 0) & ((in_links > 0) | (whole.column_lengths == 0))
        column_blocks[loose] = spread(int(loose.sum()), found.columns_per_block, whole.columns)
        place_rows()
        return Decomposition(whole, row_blocks, column_blocks, found.blocks)


def _presolved(matrix: Matrix) -> Presolved | None:
    """None if that changes nothing, or leaves nothing."""
    if matrix not in _known:
        model, _known[matrix] = matrix.model, None
        if model and model.is_linear:
            presolved = Presolved(model)
            if min(presolved.model.shape) and presolved.model.shape != model.shape:
                _known[matrix] = presolved
    return _known[matrix]
