"""A symmetric matrix cut into its blocks and its border, and the analysis of them all."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER
from decomp_toolkit.arrays import Floats, Ints, joined

from .analysis import Analysis, Cost, Mapper
from .ordering import TooCostly

_PER_SHARED_ENTRY = 4e-9
"""Seconds to fetch one entry of a block's Schur complement and add it to the border's."""


class Limits(NamedTuple):
    flops: float = np.inf
    """Of any one piece."""
    entries: float = np.inf
    """Of all factors together."""
    shared: float = np.inf
    """The entries of all Schur complements."""


_UNLIMITED = Limits()


class Piece(NamedTuple):
    """A block, or the border."""

    nodes: Ints
    halo: Ints
    """The nodes of the border that it touches, as indices into the border's `nodes`."""
    matrix: sp.csr_array
    """Over its nodes and then its halo, without the entries between two nodes of the halo."""


class Splitting:
    """Labels must leave no entry between two blocks. Nodes keep their order within each piece.

    Raises `TooCostly` as soon as it is seen to exceed the limits.
    """

    def __init__(
        self, matrix: sp.csr_array, labels: Ints, mapper: Mapper, limits: Limits = _UNLIMITED
    ) -> None:
        self.labels = labels
        order = np.argsort(labels.astype(np.min_scalar_type(-len(labels) - 1)), kind="stable")
        ends = np.cumsum(np.bincount(labels + 1, minlength=1))
        border, *groups = np.split(order.astype(np.int32), ends[:-1])
        groups = [nodes for nodes in groups if len(nodes)]
        local = np.empty(len(labels), np.int32)
        local[border] = BORDER - np.arange(len(border))
        for nodes in groups:
            local[nodes] = np.arange(len(nodes))
        self.blocks: list[Piece] = mapper(lambda nodes: _block(matrix, nodes, local), groups)
        self._shared = sum(len(block.halo) ** 2 / 2 for block in self.blocks)
        if self._shared > limits.shared:
            raise TooCostly
        self.border = Piece(border, border[:0], _narrow(matrix[border][:, border]))
        keys = mapper(lambda block: (len(block.nodes), pattern_digest(block.matrix)), self.blocks)
        distinct = dict(zip(keys, self.blocks, strict=True))
        self.coupled = _with_cliques(self.border.matrix, [block.halo for block in self.blocks])
        """The border's matrix, with a stored zero wherever a Schur complement adds to it."""
        jobs = [(block.matrix, len(block.nodes)) for block in distinct.values()]
        jobs.append((self.coupled, len(border)))
        *found, self.border_analysis = mapper(
            lambda job: Analysis(job[0], job[1], limits.flops), jobs
        )
        by_key = dict(zip(distinct, found, strict=True))
        self.analyses: list[Analysis] = [by_key[key] for key in keys]
        """One for each block. Blocks of one pattern have the same."""
        if self.cost(1).entries > limits.entries:
            raise TooCostly

    def cost(self, threads: int) -> Cost:
        """The seconds are those of the clock, if that many threads share the blocks."""
        border = np.array(self.border_analysis.cost)
        border[0] += _PER_SHARED_ENTRY * self._shared
        loads = np.zeros((threads, 3))
        for cost in sorted((analysis.cost for analysis in self.analyses), reverse=True):
            loads[loads[:, 0].argmin()] += cost
        factoring, solving, _ = (loads.max(axis=0) + border).tolist()
        return Cost(factoring, solving, float(loads[:, 2].sum() + border[2]))

    def share_places(self) -> list[Ints]:
        """For each block, where its Schur complement goes in the border's factor."""
        known: dict[bytes, Ints] = {}
        for block in self.blocks:
            if (key := block.halo.tobytes()) not in known:
                rows, columns = np.tril_indices(len(block.halo))
                known[key] = self.border_analysis.places(block.halo[rows], block.halo[columns])
        return [known[block.halo.tobytes()] for block in self.blocks]

    def summed(self, shares: Sequence[Floats]) -> Floats:
        """A vector over the border, from one over each block's halo."""
        total = np.zeros(len(self.border.nodes))
        for block, share in zip(self.blocks, shares, strict=True):
            total[block.halo] += share
        return total


def pattern_digest(matrix: sp.csr_array) -> bytes:
    """Equal for matrices whose entries are stored in the same places."""
    digest = hashlib.sha256(matrix.indptr)
    digest.update(matrix.indices)
    return digest.digest()


def _block(matrix: sp.csr_array, nodes: Ints, local: Ints) -> Piece:
    rows, own = matrix[nodes], len(nodes)
    columns = local[rows.indices]
    outward = np.flatnonzero(columns < 0)
    halo, within = np.unique(BORDER - columns[outward], return_inverse=True)
    columns[outward] = own + within
    sources = np.searchsorted(rows.indptr, outward, side="right") - 1
    inward = sp.csr_array((rows.data[outward], (within, sources)), shape=(len(halo), own))
    arrays = (
        np.concatenate([rows.data, inward.data]),
        np.concatenate([columns, inward.indices]),
        np.concatenate([rows.indptr, rows.nnz + inward.indptr[1:]]),
    )
    return Piece(nodes, halo, _narrow(sp.csr_array(arrays, shape=(own + len(halo),) * 2)))


def _with_cliques(matrix: sp.csr_array, halos: list[Ints]) -> sp.csr_array:
    halos = list({halo.tobytes(): halo for halo in halos}.values())
    nodes, starts = joined(halos), np.cumsum([0, *map(len, halos)])
    touched = sp.csr_array((np.ones(len(nodes)), nodes, starts), (len(halos), matrix.shape[0]))
    # The cliques are imaginary, so that the sum keeps their places and the real part is unchanged.
    both = sp.csr_array(matrix + 1j * (touched.T @ touched))
    return _narrow(sp.csr_array((both.data.real.copy(), both.indices, both.indptr), both.shape))


def _narrow(matrix: sp.csr_array) -> sp.csr_array:
    """With 32-bit indices, so that each compiled function is needed for one type only."""
    matrix.indices = matrix.indices.astype(np.int32, copy=False)
    matrix.indptr = matrix.indptr.astype(np.int32, copy=False)
    return matrix
