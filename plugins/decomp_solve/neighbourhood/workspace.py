"""The presolved model on which the heuristics work, and the board in its terms."""

from __future__ import annotations

import threading
from concurrent.futures import Future
from dataclasses import replace
from functools import cached_property

import numpy as np

from decomp_framework import Board, Context, Decomposition, Matrix
from decomp_toolkit.arrays import Floats, Mask
from decomp_toolkit.reductions.fixing import Fixer, Rest
from decomp_toolkit.reductions.presolving import Presolved

from .periods import Timeline, time_order
from .workers import in_background

INTEGRAL = 1e-4
"""A relaxed value so near an integer counts as one. An interior point never quite reaches it."""
_POOL_SIZE = 6
_WIDE_GAP = 0.2
"""With a wider gap, a long and silent way to a solution is worth its time."""


class Workspace:
    """Any thread may use it."""

    def __init__(self, matrix: Matrix, board: Board, context: Context) -> None:
        assert matrix.model
        self.board, self.context, self.original = board, context, matrix.model
        self.presolved = Presolved(matrix.model)
        self.model, self._names = self.presolved.model, matrix.column_names
        self._fixer, self._lock = Fixer(self.model), threading.Lock()
        self._built: list[Floats] = []

    @property
    def is_over(self) -> bool:
        return self.context.stopped or self.board.bound >= self.board.cutoff

    @property
    def has_wide_gap(self) -> bool:
        board = self.board
        return board.values is None or board.objective - board.bound > _WIDE_GAP * abs(
            board.objective
        )

    @cached_property
    def blocks(self) -> Future[Decomposition | None]:
        """Asked for as late as may be, since the search for them would delay a first solution."""
        return in_background(self.board.blocks)

    @cached_property
    def timeline(self) -> Timeline:
        names = [self._names[column] for column in self.presolved.columns.tolist()]
        return Timeline(time_order(self.model, names), self.model.integer)

    def reduced(self, point: Floats) -> Floats:
        """A point of the board's. If it is feasible, it stays so, and gets no worse."""
        model = self.model
        return np.clip(point[self.presolved.columns], model.column_lower, model.column_upper)

    def value(self, point: Floats) -> float:
        return float((self.model.objective * point).sum()) + self.model.offset

    def fractional(self, point: Floats) -> Mask:
        return np.asarray(self.model.integer & (abs(point - point.round()) > INTEGRAL))

    def rounded(self, point: Floats) -> Floats:
        return np.where(self.model.integer, point.round(), point)

    def post(self, point: Floats) -> bool:
        """True if the point is feasible."""
        return self.board.post_solution(self.presolved.restored(point))

    def post_built(self, point: Floats) -> bool:
        """A solution made from nothing. Even if it is not the best, some of its parts may be."""
        if is_feasible := self.post(point):
            with self._lock:
                others = [each for each in self._built if self.value(each) != self.value(point)]
                self._built = sorted([*others, self.rounded(point)], key=self.value)[:_POOL_SIZE]
        return is_feasible

    def pool(self) -> list[Floats]:
        """Good solutions to recombine."""
        return [*self._built, *map(self.reduced, self.board.pool)]

    def rest(self, free: Mask, point: Floats, *, keeps_point: bool = False) -> Rest:
        """The model of the free columns within the board's limits, or as near as `point` needs."""
        rest = self._fixer.rest(free, point)
        if not (limits := self.board.limits):
            return rest
        lower, upper = (self.reduced(side)[rest.columns] for side in limits)
        if keeps_point:
            lower, upper = np.minimum(lower, point[free]), np.maximum(upper, point[free])
        limited = replace(rest.model, column_lower=np.minimum(lower, upper), column_upper=upper)
        return rest._replace(model=limited)
