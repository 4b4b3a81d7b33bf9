"""Writes Matrix Market."""

from __future__ import annotations

import io

from decomp_framework import BORDER, Decomposition, Matrix


def write_matrix_market(
    matrix: Matrix, blocks: Decomposition | None = None
) -> tuple[bytes, list[str]]:
    from scipy.io import mmwrite

    comment = ""
    if blocks:
        comment = "\n".join(
            f" {side} per block: {' '.join(map(str, sizes))}; "
            f"in the border: {(labels == BORDER).sum()}"
            for side, sizes, labels in (
                ("rows", blocks.rows_per_block, blocks.row_blocks),
                ("columns", blocks.columns_per_block, blocks.column_blocks),
            )
        )
    text = io.BytesIO()
    mmwrite(text, blocks.permuted() if blocks else matrix.csr, comment, symmetry="general")
    note = "holds only the matrix, without names, objective or bounds; .mps holds those"
    return text.getvalue(), [note] * bool(matrix.model)
