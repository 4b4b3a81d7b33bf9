"""The columns that masters have used, and the best solution that can be made of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

import numpy as np

from decomp_framework import Context
from decomp_toolkit.engines.timing import solve_for

from ..engine.master import RestrictedMaster
from ..engine.reformulation import Column, Mixture, Reformulation
from .scaled_board import ScaledBoard

_SIZE = 5000
"""More columns hold better solutions, which take longer to find."""


class ColumnPool:
    def __init__(self, parts: Reformulation, master: RestrictedMaster) -> None:
        self._parts, self._master = parts, master
        self._groups = parts.with_spares().groups.tolist()
        self._columns: dict[bytes, Column] = {}

    def add(self, columns: Iterable[Column]) -> None:
        """The oldest make room."""
        for column in columns:
            if (group := self._groups[column.subproblem]) != column.subproblem:
                column = column.given_to(group)
            self._columns.pop(column.key, None)
            self._columns[column.key] = column
        while len(self._columns) > _SIZE:
            del self._columns[next(iter(self._columns))]

    def solve(self, cpu_seconds: float, board: ScaledBoard, context: Context) -> None:
        """The master as a MIP, over these columns and the best solution's."""
        parts, point = self._parts, board.board.values
        own = [] if point is None else parts.columns_of(point)
        self.add([*self._master.columns, *own])
        columns, start = list(self._columns.values()), None
        if point is not None:
            times = Counter(column.key for column in own)
            start = np.r_[point[parts.own_columns], [times[column.key] for column in columns]]
        solver = context.backend().load(self._master.as_mip(columns))
        found = solve_for(solver, cpu_seconds, context, start=start, gap=board.board.gap)
        if found.values is not None:
            values, weights = np.split(found.values, [len(parts.own_columns)])
            board.post_solution(parts.point_of(Mixture(values, columns, weights.round(6))))
