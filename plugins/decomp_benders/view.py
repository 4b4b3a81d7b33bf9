"""A matrix as Benders' method sees it, after a light presolve; and the way there and back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

from decomp_framework import BORDER, Decomposition, Matrix
from decomp_toolkit.arrays import Floats, Ints
from decomp_toolkit.reductions.presolving import Presolved

from .lifting import Lifting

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
        # Copies from the master, or from several blocks, have become one column.
        in_master = self._presolved.column_of[found.column_blocks == BORDER]
        column_blocks[in_master[in_master >= 0]] = BORDER
        is_stray = (row_blocks[rows] != BORDER) & (row_blocks[rows] != column_blocks[columns])
        column_blocks[columns[is_stray]] = BORDER
        return Decomposition(self.matrix, row_blocks, column_blocks, found.blocks)

    def lifted(self, found: Decomposition) -> Decomposition:
        """A decomposition of what is left, on the whole matrix."""
        return Lifting(self.whole, self._presolved, found).whole() if self._presolved else found


def _presolved(matrix: Matrix) -> Presolved | None:
    """None if that changes nothing, or leaves nothing."""
    if matrix not in _known:
        model, _known[matrix] = matrix.model, None
        if model and model.is_linear:
            presolved = Presolved(model)
            if min(presolved.model.shape) and presolved.model.shape != model.shape:
                _known[matrix] = presolved
    return _known[matrix]
