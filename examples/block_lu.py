"""Solve A x = b by LU factorisation of the diagonal blocks of a symmetric form, in parallel.

Each block eliminates its own unknowns. That leaves a small dense system for those of the border,
the Schur complement (section 2.2.1 of the thesis). Pivots stay within a block, so the blocks must
be regular, as they are in a definite or diagonally dominant matrix.

For a symmetric matrix, `BlockFactor` does the same in compiled code, and keeps the factors.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu, spsolve

from decomp_framework import BORDER, decompose
from decomp_interior import BlockFactor


def block_solve(matrix, b, blocks):
    # The matching keeps zeros off the diagonal. It changes nothing if there are none.
    found = decompose(matrix, blocks, symmetric=True, matching=True).decomposition

    def with_right_side(block):
        return np.column_stack([found.block(block, BORDER).toarray(), b[found.rows_of(block)]])

    def eliminate(block):
        return splu(found.block(block).tocsc()).solve(with_right_side(block))

    with ThreadPoolExecutor() as pool:
        solved = list(pool.map(eliminate, range(blocks)))
    schur = with_right_side(BORDER)
    for block, part in enumerate(solved):
        schur -= found.block(BORDER, block) @ part
    x = np.empty(len(b))
    x[found.border_columns] = linking = np.linalg.solve(schur[:, :-1], schur[:, -1])
    for block, part in enumerate(solved):
        x[found.columns_of(block)] = part[:, -1] - part[:, :-1] @ linking
    print(f"{blocks} blocks leave a system of {len(linking)} of the {len(b)} unknowns.")
    return x


if __name__ == "__main__":
    # Convection and diffusion on a 20 × 20 grid, with the points in random order.
    rng = np.random.default_rng(0)
    line = sp.diags_array([-1.3, 2.0, -0.7], offsets=[-1, 0, 1], shape=(20, 20))
    order = rng.permutation(400)
    matrix, b = sp.csr_array(sp.kronsum(line, line))[order][:, order], rng.random(400)
    ours, scipys = block_solve(matrix, b, blocks=4), spsolve(matrix, b)
    residuals = [np.linalg.norm(matrix @ x - b) for x in (ours, scipys)]
    assert residuals[0] <= 10 * residuals[1]
    np.testing.assert_allclose(ours, scipys)
    print("The solution agrees with SciPy's. Residuals: {:.0e} and {:.0e}.".format(*residuals))

    # Diffusion alone is symmetric and definite.
    diffusion = (matrix + matrix.T) / 2
    found = decompose(diffusion, 4, symmetric=True).decomposition
    factor = BlockFactor(diffusion, found, threads=2)
    for b in rng.random((3, 400)):
        np.testing.assert_allclose(factor.solve(b), spsolve(diffusion, b))
    print("BlockFactor has solved for three right sides with one factorisation.")
