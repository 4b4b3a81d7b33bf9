"""The cuts of all blocks, as rows over the model's columns."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import Context
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.points import TOLERANCE

from ..engine.bounding import Bounding
from .cuts import Cut, strongest

_LEAST_WORK = 0.002


class Rows(NamedTuple):
    """`coefficients @ x >= sides`."""

    coefficients: sp.csr_array
    sides: Floats
    names: list[str]

    def cut_off(self, point: Floats) -> bool:
        """Whether the point misses a row by more than a solver's tolerance."""
        sizes = np.maximum(abs(self.coefficients) @ abs(point), 1)
        return bool((self.coefficients @ point < self.sides - TOLERANCE * sizes).any())


def rows_for(bounding: Bounding, work: float, context: Context) -> Rows:
    """One cut for each piece of each block, from the best prices. Lifting gets about `work`."""
    parts, generation, proof = bounding.parts, bounding.generation, bounding.proof
    assert generation and proof
    costs, _ = generation.pricing.lagrangian.block_costs(proof.prices, 1.0)
    binary = parts.model.binary
    nonzeros = sum(each.model.coefficients.nnz for each in parts.subproblems)

    def cut_of(number: int) -> Cut | None:
        block, copies, members, *_ = parts.subproblems[number]
        cut = Cut(costs[copies], float(proof.block_bounds[number]))
        share = max(work * block.coefficients.nnz / nonzeros, _LEAST_WORK)
        return strongest(
            cut, generation.pricing.pricers[number], binary[members[0]], share, context
        )

    cuts = context.map(cut_of, range(len(parts.subproblems)))
    placed = [
        (block, columns, cut)
        for cut, subproblem in zip(cuts, parts.subproblems, strict=True)
        for columns, block in zip(subproblem.members, subproblem.blocks, strict=True)
        if cut
    ]
    placed.sort(key=lambda each: each[0])
    entries = (
        np.concatenate([np.zeros(0), *(cut.coefficients for _, _, cut in placed)]),
        np.concatenate([np.zeros(0, np.int64), *(columns for _, columns, _ in placed)]),
        np.cumsum([0, *(len(columns) for _, columns, _ in placed)]),
    )
    coefficients = sp.csr_array(entries, (len(placed), parts.model.shape[1]))
    coefficients.eliminate_zeros()
    coefficients.sort_indices()
    sides = np.array([cut.side for _, _, cut in placed], float)
    return Rows(coefficients, sides, _names([block for block, _, _ in placed]))


def _names(blocks: list[int]) -> list[str]:
    """A block that falls into several pieces has several cuts."""
    totals, seen, names = np.bincount(np.array(blocks, int)), dict.fromkeys(blocks, 0), []
    for block in blocks:
        names.append(f"dw_cut_block_{block}" + f"_piece_{seen[block]}" * bool(totals[block] > 1))
        seen[block] += 1
    return names
