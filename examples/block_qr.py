"""Minimise |A x − b| by QR factorisation of blocks that share only columns, in parallel.

A must have full column rank. What a block's own unknowns cannot fit is left to a small problem in
the border's unknowns (section 2.2.2 of the thesis).
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp

from decomp_framework import BORDER, decompose


def block_least_squares(matrix, b, blocks):
    found = decompose(matrix, blocks, form="bordered-columns").decomposition

    def factorise(block):
        """R of [block | border columns | b]: its rows for the block's unknowns, and the rest."""
        own, shared = found.block(block).toarray(), found.block(block, BORDER).toarray()
        (r,) = la.qr(np.column_stack([own, shared, b[found.rows_of(block)]]), mode="r")
        width = own.shape[1]
        return r[:width, :width], r[:width, width:], r[width : r.shape[1], width:]

    with ThreadPoolExecutor() as pool:
        parts = list(pool.map(factorise, range(blocks)))
    rest = np.vstack([part[2] for part in parts])
    x = np.empty(matrix.shape[1])
    x[found.border_columns] = shared = la.lstsq(rest[:, :-1], rest[:, -1])[0]
    for block, (triangle, right, _) in enumerate(parts):
        target = right[:, -1] - right[:, :-1] @ shared
        x[found.columns_of(block)] = la.solve_triangular(triangle, target)
    print(f"{blocks} blocks leave a problem in {len(shared)} of the {len(x)} unknowns.")
    return x


if __name__ == "__main__":
    # Six experiments with ten parameters each and three in common, in random order.
    rng = np.random.default_rng(0)
    own = sp.block_diag([sp.coo_array(rng.normal(size=(40, 10))) for _ in range(6)])
    matrix = sp.csr_array(sp.hstack([own, sp.coo_array(rng.normal(size=(240, 3)))]))
    matrix, b = matrix[rng.permutation(240)][:, rng.permutation(63)], rng.normal(size=240)
    x = block_least_squares(matrix, b, blocks=6)
    np.testing.assert_allclose(x, la.lstsq(matrix.toarray(), b)[0])
    print("The solution agrees with SciPy's.")
