"""A minimisation as a first stage x and groups of subproblems.

    minimise  c x + Σ_g Q_g(x)   within the master's rows, where
    Q_g(x) = min { q_g y : lower ≤ W_g y + T_g x ≤ upper, y within its bounds }

Small blocks share a group, since each call of a solver has a fixed cost and each group a cut.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Model
from decomp_toolkit.arrays import Floats, Ints
from decomp_toolkit.reductions.budgets import with_budgets

_MOST_GROUPS = 100
"""More groups take fewer rounds, but each round adds that many rows to the master."""
_LEAST_NONZEROS = 400
"""A smaller group costs more in overhead than in its solve."""
_FEW_BLOCKS = 20
"""So many blocks are never grouped."""
_TALLEST_SMALL_LP = 200
"""With more rows, the back end's sparse factors beat a dense inverse."""
_SMALL_LPS_FROM = 50_000
"""With fewer nonzeros, the back end is done before Numba is loaded."""


class Group(NamedTuple):
    own: Model
    """W and q, without the first stage."""
    links: sp.csr_array
    """T, with only the columns `touched`."""
    touched: Ints
    row_starts: Ints
    column_starts: Ints
    """Where each block begins within the group, and the last ends."""
    has_small_blocks: bool
    """Whether our own simplex method should solve them, and not the back end."""

    def labels(self) -> tuple[Ints, Ints]:
        """The block of each row and column, within the group."""
        numbers = np.arange(len(self.row_starts) - 1)
        return numbers.repeat(np.diff(self.row_starts)), numbers.repeat(np.diff(self.column_starts))


class TwoStage:
    def __init__(self, model: Model, row_blocks: Ints, column_blocks: Ints) -> None:
        self.model = model
        model, row_blocks, column_blocks, self.budget_rows = with_budgets(
            model, row_blocks, column_blocks
        )
        rows, columns = (np.argsort(side, kind="stable") for side in (row_blocks, column_blocks))
        self._rows, self._columns, self._sorted = rows, columns, model.part(rows, columns)
        numbers = np.arange(max(row_blocks.max(initial=BORDER), column_blocks.max()) + 2)
        self._row_starts = np.searchsorted(row_blocks[rows], numbers)
        self._column_starts = np.searchsorted(column_blocks[columns], numbers)
        self.master = self._sorted.part(
            *map(np.arange, (self._row_starts[0], self._column_starts[0]))
        )
        """The first stage. Its last columns are the budgets."""
        self.blocks = len(numbers) - 1
        self.block_nonzeros = np.diff(self._sorted.coefficients.indptr[self._row_starts])
        is_long = np.diff(self._sorted.coefficients.indptr) > 1
        heights = np.diff(np.append(0, is_long.cumsum())[self._row_starts])
        is_worth_numba = self.blocks > _FEW_BLOCKS and self.block_nonzeros.sum() >= _SMALL_LPS_FROM
        self._has_small_blocks = bool(is_worth_numba and heights.max() <= _TALLEST_SMALL_LP)
        self.groups = [self._group(*ends) for ends in pairwise(self._group_starts())]

    def _group_starts(self) -> list[int]:
        if self.blocks <= _FEW_BLOCKS:
            return list(range(self.blocks + 1))
        ends = self.block_nonzeros.cumsum()
        count = int(np.clip(ends[-1] / _LEAST_NONZEROS, _FEW_BLOCKS, _MOST_GROUPS))
        if count >= self.blocks:
            return list(range(self.blocks + 1))
        starts = np.searchsorted(ends, np.arange(1, count) * ends[-1] / count) + 1
        return sorted({0, *starts.tolist(), self.blocks})

    def _group(self, first: int, last: int) -> Group:
        model, width = self._sorted, self.master.shape[1]
        row_starts = self._row_starts[first : last + 1]
        column_starts = self._column_starts[first : last + 1]
        rows, columns = slice(*row_starts[[0, -1]]), slice(*column_starts[[0, -1]])
        band = model.coefficients[rows]
        links = band[:, :width]
        touched = np.unique(links.indices)
        own = Model(
            model.objective[columns],
            model.row_lower[rows],
            model.row_upper[rows],
            model.column_lower[columns],
            model.column_upper[columns],
            model.integer[columns],
            coefficients=band[:, columns],
        )
        starts = row_starts - row_starts[0], column_starts - column_starts[0]
        return Group(own, links[:, touched], touched, *starts, self._has_small_blocks)

    def sample(self, blocks: Ints) -> Model:
        """The first stage with only these blocks, whose costs stand for those of all."""
        ranges = [(0, 0), *((block, block + 1) for block in blocks)]
        rows, columns = (
            np.concatenate([np.arange(starts[a] if b else 0, starts[b]) for a, b in ranges])
            for starts in (self._row_starts, self._column_starts)
        )
        model, width = self._sorted.part(rows, columns), self.master.shape[1]
        weights = np.r_[np.ones(width), np.full(len(columns) - width, self.blocks / len(blocks))]
        # The sample must not take the others' budgets.
        like = width - len(self.budget_rows) + np.flatnonzero(np.diff(self.budget_rows) == 0)
        ties = (
            np.repeat([1.0, -1.0], len(like)),
            (np.tile(range(len(like)), 2), np.r_[like, like + 1]),
        )
        equal = sp.csr_array(ties, (len(like), len(columns)))
        return replace(
            model,
            objective=weights * model.objective,
            row_lower=np.r_[model.row_lower, np.zeros(len(like))],
            row_upper=np.r_[model.row_upper, np.zeros(len(like))],
            coefficients=sp.vstack([model.coefficients, equal], format="csr"),
        )

    def first_stage_of(self, point: Floats) -> Floats:
        """From a point of the model. Each budget is what its block uses."""
        height, count = self.model.shape[0], len(self.budget_rows)
        padded = np.r_[point, np.zeros(count)][self._columns]
        first, budgeting = padded[: self.master.shape[1]], np.argsort(self._rows)[height:]
        first[len(first) - count :] = self._sorted.coefficients[budgeting] @ padded
        return np.asarray(first.clip(self.master.column_lower, self.master.column_upper))

    def point_of(self, first_stage: Floats, groups: list[Floats]) -> Floats:
        """The model's own point."""
        point = np.empty(len(self._columns))
        point[self._columns] = np.concatenate([first_stage, *groups])
        return point[: self.model.shape[1]]

    def duals_of(self, first_stage: Floats, groups: list[Floats]) -> Floats:
        """The model's own duals. A row that budgets share out has the master's."""
        duals = np.empty(len(self._rows))
        duals[self._rows] = np.concatenate([first_stage, *groups])
        return duals[: self.model.shape[0]]
