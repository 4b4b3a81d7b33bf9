"""A matrix after the light presolve, which uncovers its stages."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from decomp_framework import Decomposition, Matrix
from decomp_toolkit.reductions.chain import Reduction, reduced_matrix
from decomp_toolkit.reductions.presolving import Presolved

_known: WeakKeyDictionary[Matrix, Reduction | None] = WeakKeyDictionary()


class PresolvedMatrix:
    """Without `presolve`, or if the model is not linear, `matrix` is the `original`."""

    def __init__(self, original: Matrix, *, presolve: bool = True) -> None:
        self.original = original
        self.reduction = _presolved(original) if presolve else None
        self.matrix = reduced_matrix(self.reduction, original) if self.reduction else original

    def reduced(self, found: Decomposition) -> Decomposition:
        """A decomposition of the original matrix, on what is left of it."""
        if not self.reduction:
            return found
        labels = self.reduction.reduced_labels(found.row_blocks, found.column_blocks)
        return Decomposition(self.matrix, *labels, found.blocks)

    def restored(self, found: Decomposition) -> Decomposition:
        """A decomposition of what is left, on the original matrix."""
        if not self.reduction:
            return found
        labels = self.reduction.restored_labels(found.row_blocks, found.column_blocks)
        return Decomposition(self.original, *labels, found.blocks)


def _presolved(matrix: Matrix) -> Reduction | None:
    """None if that changes nothing, or leaves nothing."""
    if matrix not in _known:
        model, _known[matrix] = matrix.model, None
        if model and model.is_linear:
            presolved = Presolved(model)
            if min(presolved.model.shape) and presolved.model.shape != model.shape:
                _known[matrix] = presolved
    return _known[matrix]
