"""What Benders' method makes of a decomposition: a master problem and its subproblems."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from decomp_framework import BORDER, Decomposition, Matrix, Model
from decomp_framework.toolkit.models import OBJECTIVE
from decomp_toolkit.structure.families import copies_of
from decomp_toolkit.structure.row_blocks import renumbered

from ..engine.two_stage import TwoStage

Mask = NDArray[np.bool_]


class Proposal(Decomposition):
    """A decomposition that remembers which source proposed it."""

    origin = ""

    @classmethod
    def of(cls, found: Decomposition, origin: str) -> Proposal:
        made = cls(found.matrix, found.row_blocks, found.column_blocks, found.blocks)
        made.origin = origin
        return made


class Traits:
    """What Benders' method needs to know of a matrix. Without a model, it is taken for an LP."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.entry_rows, self.entry_columns = matrix.entries()
        self.discrete = np.zeros(matrix.columns, dtype=bool)
        """The integer and semi-continuous columns."""
        self.nonlinear = np.zeros(matrix.columns, dtype=bool)
        """The columns in any term that is not linear."""
        self.shareable = np.zeros(matrix.rows, dtype=bool)
        """The rows that may link subproblems, each of which then gets a budget."""
        pairs: list[tuple[int, int]] = []
        if model := matrix.model:
            special, self.shareable = model.special, ~model.nonlinear_rows
            self.discrete = model.integer | model.semicontinuous
            met = [column for row in special.rows() for column in special.columns_of(row)]
            self.nonlinear[[*met, *special.piecewise]] = True
            together = special.opaque.get(OBJECTIVE, [])
            pairs = [(term.left, term.right) for term in special.terms(OBJECTIVE)]
            pairs += [(column, together[0]) for column in together]
        self.complicating: Mask = self.discrete | self.nonlinear
        """The columns that keep a subproblem from being an LP."""
        self._pairs = np.array(pairs, dtype=np.int64).reshape(-1, 2)

    def rows_touching(self, columns: Mask) -> Mask:
        """The rows with a nonzero in any of these columns."""
        return _marked(self.entry_rows[columns[self.entry_columns]], self.matrix.rows)

    def columns_touching(self, rows: Mask) -> Mask:
        """The columns with a nonzero in any of these rows."""
        return _marked(self.entry_columns[rows[self.entry_rows]], self.matrix.columns)

    def coupling(self, column_blocks: NDArray[Any]) -> Mask:
        """One column of each term of the objective that joins two blocks."""
        left, right = column_blocks[self._pairs].T
        joins = (left != right) & (left != BORDER) & (right != BORDER)
        return _marked(self._pairs[joins, 0], self.matrix.columns)


@dataclass(frozen=True, eq=False)
class Stages:
    """A decomposition's master problem and subproblems."""

    decomposition: Decomposition
    shown: Decomposition
    """The same on the user's own matrix, if presolve has made `decomposition`'s smaller."""
    traits: Traits
    master: Mask
    """The border's columns, and those that a border row or the objective forces to join them."""
    linking_rows: Mask
    budgets: int
    """The master's further columns: one for each linking row and subproblem that it touches."""
    master_rows: Mask
    """The rows that touch no other column."""
    heights: NDArray[np.int64]
    """The rows of each subproblem. A block with none left is no subproblem."""
    shares: NDArray[np.float64]
    """The share of all nonzeros in each subproblem's rows."""
    repeated: float
    """The share of the subproblems' nonzeros in those with the height and width of another."""

    @property
    def origin(self) -> str:
        """The source that proposed it, or "given"."""
        return self.shown.origin if isinstance(self.shown, Proposal) else "given"

    @property
    def master_columns(self) -> int:
        """The number of columns in the master."""
        return int(self.master.sum())

    @property
    def master_share(self) -> float:
        """The master's columns and budgets, as a share of all columns."""
        return (self.master_columns + self.budgets) / len(self.master)

    @property
    def largest_share(self) -> float:
        """The share of all nonzeros in the largest subproblem."""
        return float(self.shares.max(initial=0))

    @property
    def is_linear(self) -> bool:
        """Whether each subproblem is an LP once the master's columns are fixed."""
        return not self.in_subproblems(self.traits.complicating)

    @cached_property
    def reach(self) -> NDArray[np.intp]:
        """For each of the master's columns, how many subproblems it touches."""
        found, rows, columns = self.decomposition, self.traits.entry_rows, self.traits.entry_columns
        linking = self.master[columns] & ~(self.master_rows | self.linking_rows)[rows]
        pairs = columns[linking].astype(np.int64) * found.blocks + found.row_blocks[rows[linking]]
        return np.bincount(_distinct(pairs) // found.blocks, minlength=len(self.master))[
            self.master
        ]

    def in_subproblems(self, columns: Mask) -> int:
        """How many of these columns are not the master's."""
        return int((columns & ~self.master).sum())

    def two_stage(self, model: Model | None = None) -> TwoStage:
        """For the method. `model` stands in for the matrix's own, which must be a minimisation."""
        found, model = self.decomposition, model or self.decomposition.matrix.model
        assert model
        rows = np.where(self.master_rows, BORDER, found.row_blocks)
        labels = renumbered(np.r_[rows, np.where(self.master, BORDER, found.column_blocks)])
        return TwoStage(model, labels[: len(rows)], labels[len(rows) :])


def stages_of(found: Decomposition, traits: Traits) -> Stages:
    """The stages of any decomposition, also of one with rows that link its blocks."""
    in_border = found.row_blocks == BORDER
    master = (found.column_blocks == BORDER) | ~traits.columns_touching(~in_border)
    master |= traits.columns_touching(in_border & ~traits.shareable)
    master |= traits.coupling(np.where(master, BORDER, found.column_blocks))
    is_second_stage = traits.rows_touching(~master)
    inside, linking = is_second_stage & ~in_border, is_second_stage & in_border
    blocks, lengths = found.row_blocks[inside], found.matrix.row_lengths[inside]
    heights = np.bincount(blocks, minlength=found.blocks)
    kept = heights > 0
    widths = np.bincount(found.column_blocks[~master], minlength=found.blocks)[kept]
    shares = np.bincount(blocks, lengths, found.blocks)[kept] / max(found.matrix.nonzeros, 1)
    repeated = shares[copies_of(heights[kept], widths) > 1].sum() / (shares.sum() or 1)
    shared = found.matrix.csr[np.flatnonzero(linking)].tocoo()
    pairs = shared.row.astype(np.int64) * found.blocks + found.column_blocks[shared.col]
    return Stages(
        decomposition=found,
        shown=found,
        traits=traits,
        master=master,
        linking_rows=linking,
        budgets=len(_distinct(pairs[~master[shared.col]])),
        master_rows=~is_second_stage,
        heights=heights[kept],
        shares=shares,
        repeated=float(repeated),
    )


def _distinct(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    """As `np.unique`, which hashes, and is many times slower on these."""
    rising = np.sort(numbers)
    return np.asarray(rising[np.diff(rising, prepend=-1) != 0])


def _marked(indices: NDArray[Any], count: int) -> Mask:
    mask = np.zeros(count, dtype=bool)
    mask[indices] = True
    return mask
