"""The factorisation by itself, for any quasi-definite matrix with a symmetric decomposition."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from decomp_framework import BORDER, Decomposition, InputError, Matrix
from decomp_toolkit.arrays import Floats, Ints, entry_rows

from .factoring.analysis import finish_all
from .factoring.ordering import TooCostly
from .factoring.partial import PartialFactor
from .factoring.splitting import Splitting
from .threads import Threads

_LEAST_PIVOT = 1e-14
"""A pivot below this share of its diagonal entry is rounding."""
_ASYMMETRY = 1e-12


class BlockFactor:
    """L D Lᵀ of a symmetric matrix, block by block. The blocks share only the border's system.

    The matrix must be definite, or quasi-definite: [[−E, Aᵀ], [A, F]] in some order, with E and F
    positive definite. Then no pivoting is needed. `decomposition` is one with `symmetric=True`.

    >>> chain = [[2, -1, 0], [-1, 2, -1], [0, -1, 2]]
    >>> blocks = Decomposition(Matrix(chain), [0, BORDER, 1], [0, BORDER, 1])
    >>> BlockFactor(chain, blocks).solve([1, 0, 1]).round(9).tolist()
    [1.0, 1.0, 1.0]
    """

    def __init__(self, matrix: Any, decomposition: Decomposition, threads: int = 1) -> None:
        if threads < 1:
            raise InputError(f"A factorisation needs at least 1 thread, not {threads}.")
        self._matrix = matrix = _symmetric(matrix)
        self._threads, labels = Threads(threads), _labels(matrix, decomposition)
        try:
            self._splitting = splitting = Splitting(matrix, labels, self._threads.map)
        except TooCostly:
            raise InputError("The factor of a block would have more than 2³¹ entries.") from None
        finish_all(splitting.analyses, self._threads.map)
        self._border = PartialFactor(splitting.border_analysis, splitting.coupled.data)
        self._blocks = [
            (block, PartialFactor(analysis, block.matrix.data))
            for block, analysis in zip(splitting.blocks, splitting.analyses, strict=True)
        ]
        self._factor(matrix.diagonal())

    def _factor(self, diagonal: Floats) -> None:
        complements = self._threads.map(
            lambda pair: pair[1].factor(diagonal[pair[0].nodes], _LEAST_PIVOT, 1.0, ()),
            self._blocks,
        )
        shares = list(zip(self._splitting.share_places(), complements, strict=True))
        self._border.factor(diagonal[self._splitting.border.nodes], _LEAST_PIVOT, 1.0, shares)
        if self._border.replaced or any(factor.replaced for _, factor in self._blocks):
            raise InputError("The matrix is singular, or neither definite nor quasi-definite.")

    def solve(self, side: ArrayLike) -> Floats:
        """The x with `matrix @ x = side`, after one step of iterative refinement."""
        side = np.asarray(side, float)
        if side.shape != self._matrix.shape[:1]:
            count = self._matrix.shape[0]
            raise InputError(f"The right side must have the shape ({count},), not {side.shape}.")
        solution = self._solve(side)
        return solution + self._solve(side - self._matrix @ solution)

    def _solve(self, side: Floats) -> Floats:
        border, solution = self._splitting.border.nodes, np.empty(len(side))

        def forward(pair: Any) -> Any:
            block, factor = pair
            return factor.forward(np.concatenate([side[block.nodes], np.zeros(len(block.halo))]))

        def backward(pair: Any) -> None:
            block, factor = pair
            factor.backward(linking[block.halo], found := np.empty(block.matrix.shape[0]))
            solution[block.nodes] = found[: len(block.nodes)]

        inflow = self._splitting.summed(self._threads.map(forward, self._blocks))
        self._border.backward(self._border.forward(side[border] + inflow), linking := side[border])
        solution[border] = linking
        self._threads.map(backward, self._blocks)
        return solution


def _symmetric(given: Any) -> sp.csr_array:
    matrix = (given if isinstance(given, Matrix) else Matrix(given)).csr
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"The matrix must be square, not {matrix.shape[0]} × {matrix.shape[1]}.")
    if matrix.dtype.kind == "c" or not np.isfinite(matrix.data).all():
        raise InputError("The matrix must have finite, real entries.")
    matrix = matrix.astype(float)
    largest = abs(matrix.data).max(initial=0)
    if (abs((matrix - matrix.T).data) > _ASYMMETRY * largest).any():
        raise InputError("The matrix is not symmetric.")
    if len(zeros := np.flatnonzero(matrix.diagonal() == 0)):
        raise InputError(f"Diagonal entry {zeros[0]} is 0, so the matrix is not quasi-definite.")
    return sp.csr_array((matrix + matrix.T) / 2)


def _labels(matrix: sp.csr_array, decomposition: Decomposition) -> Ints:
    labels = decomposition.row_blocks
    if decomposition.matrix.shape != matrix.shape:
        raise InputError("The decomposition is that of a matrix of another shape.")
    if (labels != decomposition.column_blocks).any():
        raise InputError("The decomposition is not symmetric. Find one with symmetric=True.")
    rows, columns = entry_rows(matrix), matrix.indices
    is_inside = (labels[rows] != BORDER) & (labels[columns] != BORDER)
    if len(links := np.flatnonzero(is_inside & (labels[rows] != labels[columns]))):
        raise InputError(f"The entry ({rows[links[0]]}, {columns[links[0]]}) joins two blocks.")
    return labels
