"""Solve A x = b by LU factorisation of the blocks of an arrowhead form, in parallel.

Each block eliminates as many unknowns as it has good pivots. Its other rows and columns join the
border, whose small system is solved last (section 2.2.1 of the thesis).
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.linalg as la
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

from decomp_framework import decompose


def factorise(found, block):
    """Rows and columns of a largest well-conditioned square part of a block, and its LU factors."""
    dense = found.block(block).toarray()
    triangle, columns = la.qr(dense, mode="r", pivoting=True)
    pivots = abs(triangle.diagonal())
    columns = columns[: (pivots > 1e-6 * pivots[0]).sum()]
    rows = la.qr(dense[:, columns].T, mode="r", pivoting=True)[1][: len(columns)]
    factors = la.lu_factor(dense[np.ix_(rows, columns)])
    return found.rows_of(block)[rows], found.columns_of(block)[columns], factors


def block_solve(matrix, b, blocks):
    found = decompose(matrix, blocks, form="arrowhead").decomposition
    with ThreadPoolExecutor() as pool:
        parts = list(pool.map(lambda block: factorise(found, block), range(blocks)))
        other_rows = np.setdiff1d(range(len(b)), np.concatenate([part[0] for part in parts]))
        other_columns = np.setdiff1d(range(len(b)), np.concatenate([part[1] for part in parts]))
        linking = np.column_stack([matrix[:, other_columns].toarray(), b])
        solved = list(pool.map(lambda part: la.lu_solve(part[2], linking[part[0]]), parts))
    schur = linking[other_rows]
    for (_, columns, _), eliminated in zip(parts, solved, strict=True):
        schur -= matrix[other_rows][:, columns] @ eliminated
    x = np.empty(len(b))
    x[other_columns] = la.solve(schur[:, :-1], schur[:, -1])
    for (_, columns, _), eliminated in zip(parts, solved, strict=True):
        x[columns] = eliminated[:, -1] - eliminated[:, :-1] @ x[other_columns]
    print(f"{blocks} blocks leave a system of {len(other_rows)} of the {len(b)} unknowns.")
    return x


if __name__ == "__main__":
    # Convection and diffusion on a 20 × 20 grid, with the equations in random order.
    rng = np.random.default_rng(0)
    line = sp.diags_array([-1.3, 2.0, -0.7], offsets=[-1, 0, 1], shape=(20, 20))
    matrix, b = sp.csr_array(sp.kronsum(line, line))[rng.permutation(400)], rng.random(400)
    np.testing.assert_allclose(block_solve(matrix, b, blocks=4), spsolve(matrix, b))
    print("The solution agrees with SciPy's.")
