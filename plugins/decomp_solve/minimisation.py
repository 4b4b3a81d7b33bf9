"""The model that the strategies get: a minimisation, in terms that the back end takes."""

from __future__ import annotations

from dataclasses import replace

from decomp_framework import Backend, Decomposition, InputError, Matrix
from decomp_toolkit.numerics.scaling import cost_scale
from decomp_toolkit.reductions.chain import Chain, Scaled, reduced_matrix
from decomp_toolkit.reductions.restating import Restated


class Minimisation(Chain):
    """Its first rows and columns are the user's."""

    def __init__(self, matrix: Matrix, backend: Backend) -> None:
        if (model := matrix.model) is None:
            raise InputError(f"{matrix.name} is a bare matrix, so there is nothing to solve.")
        scale = min(cost_scale(model), 1.0) if model.is_linear else 1.0
        super().__init__(
            replace(model, special=replace(model.special, lazy=set(), user_cuts=set())),
            lambda model: Scaled(model, scale),
            lambda model: Restated(model, matrix.row_names, matrix.column_names, backend),
        )
        self.matrix = reduced_matrix(self, matrix)
        self.is_lp = model.is_linear and not model.integer.any()

    def extended(self, blocks: Decomposition) -> Decomposition:
        """The user's decomposition, for the strategies' matrix."""
        labels = self.reduced_labels(blocks.row_blocks, blocks.column_blocks)
        return Decomposition(self.matrix, *labels, blocks.blocks)
