"""A solution built window by window (relax-and-fix).

A window's columns are integral, with those before it fixed and those after it relaxed. If a window
has no solution, the one before it joins it.

In a large model the far future is cut off too, and the root LP stands in for it: capacities keep
its rounded values, yearly caps leave the future what it used there, and its duals price the rest.
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from decomp_framework import Model
from decomp_toolkit.arrays import Floats, Mask
from decomp_toolkit.numerics.certificates import signed_duals
from decomp_toolkit.reductions.fixing import Fixer

from .diving import Diver, upwards
from .periods import LONGEST_ROW, Timeline
from .propagation import Domains, Propagator
from .subproblems import Effort, Solved, solve_in_pieces
from .workers import Workers
from .workspace import Workspace

_WINDOWS = 8
"""More windows are each quicker, but look less far ahead."""
_CUT_OFF_FROM = 100_000
"""With more nonzeros, the LP of the whole future costs too much for each window."""
_WINDOW_NONZEROS = 25_000
_REACH = 0.5
"""How many windows ahead are not cut off, and how many back the continuous columns stay free."""
_WINDOW_SECONDS = 0.5
_SECONDS_PER_NONZERO = 2e-5
_WINDOW_GAP = 0.005
_DIVE_PACE = 0.2
_ROUND_UP_FROM = 0.1
"""A capacity that is too small costs far more than one that is too large."""


class Construction:
    def __init__(
        self, order: Timeline, space: Workspace, workers: Workers, *, may_cut_off: bool = True
    ) -> None:
        self._space, self._workers, self._timeless = space, workers, order.timeless
        nonzeros = space.model.coefficients.nnz
        self._cuts_off = may_cut_off and nonzeros > _CUT_OFF_FROM
        wanted = max(_WINDOWS, nonzeros // _WINDOW_NONZEROS) if self._cuts_off else _WINDOWS
        self._count = max(min(wanted, order.periods), 1)
        places = np.where(order.timeless, 0.0, order.places)
        self._places = np.minimum(places * self._count, np.nextafter(self._count, 0))
        """Window k has those from k to k + 1."""
        self._root = space.board.relaxation

    def run(self, random: Generator) -> None:
        self._build(random)
        self._space.board.post_forecast(0.0)

    def _build(self, random: Generator) -> None:
        """A good solution from elsewhere ends it. With any solution, so does too hard a window."""
        space, board, places = self._space, self._space.board, self._places
        reach = _REACH if self._cuts_off else self._count
        point, is_held = self._start()
        first, end, patience, began = 0, 1, 1.0, time.thread_time()
        while space.has_wide_gap and not space.is_over:
            is_future = places >= end + reach
            is_open = places >= np.where(space.model.integer, first, first - reach)
            free = (is_open | self._timeless) & ~is_future & ~is_held
            rest = Fixer(self._without(is_future, point)).rest(free, point)
            part = replace(rest.model, integer=rest.model.integer & (places[free] < end))
            found = self._solve(part, point[free], patience, random)
            if found.values is not None:
                point = rest.completed(found.values)
                if end == self._count:
                    space.post_built(point)
                    return
                if not self._cuts_off and space.value(point) >= board.objective:
                    return
                if self._cuts_off and self._root:  # or the race would starve so long a silence
                    board.post_forecast((time.thread_time() - began) * (self._count / end - 1))
                first, end = end, end + 1
            elif found.is_proved and first > 0:
                first -= 1
            elif found.is_proved or board.values is not None:
                return
            else:
                patience *= 2

    def _solve(self, part: Model, point: Floats, patience: float, random: Generator) -> Solved:
        """Of many large windows, each has time only for a dive."""
        context = self._space.context
        seconds = patience * (_WINDOW_SECONDS + _SECONDS_PER_NONZERO * part.coefficients.nnz)
        dived = Diver(part, context).dive(upwards, _DIVE_PACE, seconds, random)
        if dived is not None and self._cuts_off:
            return Solved(dived, is_proved=False, seconds=0.0)
        effort = Effort(seconds, _WINDOW_GAP, int(random.integers(2**31)))
        near, is_start = (point, False) if dived is None else (dived, True)
        return solve_in_pieces(part, near, effort, context, self._workers, is_start=is_start)

    def _start(self) -> tuple[Floats, Mask]:
        """A point, and the columns that keep its values throughout."""
        space, model, root = self._space, self._space.model, self._root
        if not (root and root.values is not None and self._cuts_off):
            zeros = np.zeros(space.original.shape[1])
            return space.reduced(zeros), np.zeros(model.shape[1], bool)
        point, counts = space.reduced(root.values), self._timeless & model.integer
        domains = Domains(model.column_lower, model.column_upper).copy()
        wanted = np.ceil(point[counts] - _ROUND_UP_FROM)
        Propagator(model).decide(
            domains, np.flatnonzero(counts), wanted, np.ones(len(wanted), bool)
        )
        point[counts] = np.clip(wanted, domains.lower[counts], domains.upper[counts])
        # A total such as size × count has to follow its count.
        sizes = abs(model.coefficients)
        is_sum = (sizes @ ~self._timeless == 0) & (sizes @ counts > 0)
        return point, counts | (self._timeless & (is_sum @ sizes == 0))

    def _without(self, is_future: Mask, point: Floats) -> Model:
        """The model without the rows that touch the future.

        With the root LP's duals y, each such row i stays as the price y_i (b_i − a_i x) in the
        objective. So a window does not empty the stores that later ones need.
        """
        model, root = self._space.model, self._root
        if not is_future.any():
            return model
        a = model.coefficients
        is_dropped = abs(a) @ is_future > 0
        if root and root.duals is not None:
            is_dropped &= np.diff(a.indptr) <= LONGEST_ROW
            prices = signed_duals(model, root.duals[self._space.presolved.rows]) * is_dropped
            offset = model.offset + float(prices @ (a @ point))
            model = replace(model, objective=model.objective - prices @ a, offset=offset)
        return model.part(~is_dropped, np.arange(model.shape[1]))
