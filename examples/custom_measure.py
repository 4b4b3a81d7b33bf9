"""A measure of your own, mixed with a built-in one, changes which decomposition is best."""

import numpy as np
from scipy.linalg import block_diag

from decomp_framework import decompose, register


@register
def even_rows(decomposition):
    """The shortest block's rows over the tallest one's."""
    heights = decomposition.rows_per_block
    return heights.min() / max(heights.max(), 1)


# Two independent chains of rows, a long and a short one.
matrix = block_diag(*(np.eye(rows, rows + 1) + np.eye(rows, rows + 1, 1) for rows in (17, 4)))

for measure in ("border_number", "0.8*border_number + 0.2*even_rows"):
    found = decompose(matrix, 2, form="bordered", load="loose", measure=measure).decomposition
    heights = sorted(found.rows_per_block.tolist())
    print(f"{measure}: blocks of {heights} rows, border {found.border_size}")
