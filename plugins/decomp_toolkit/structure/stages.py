"""The stages of a stochastic program, where its file states them."""

from __future__ import annotations

from decomp_framework import Decomposition, Matrix


def stated_stages(matrix: Matrix) -> Decomposition | None:
    """The first stage as the border and each scenario as a block, as an SMPS file gives them."""
    labels = matrix.model.extras.get("stages") if matrix.model else None
    if labels is None or tuple(map(len, labels)) != matrix.shape or labels[1].max() < 1:
        return None
    return Decomposition(matrix, *labels)
