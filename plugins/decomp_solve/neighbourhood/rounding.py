"""Solutions near a fractional point: the root LP's optimum, or another strategy's guide."""

from __future__ import annotations

import time
from dataclasses import replace
from itertools import cycle, islice

import numpy as np
from numpy.random import Generator

from decomp_toolkit.arrays import Floats, Mask

from .diving import Diver, to_nearest, upwards
from .subproblems import Effort, solve_in_pieces
from .workers import Workers
from .workspace import Workspace

_DIVE_SECONDS = 1.0
_DIVE_SECONDS_PER_NONZERO = 3e-5
"""What a dive should take. If it takes longer, no RENS follows."""
_SERIES_SECONDS = 0.3
_SERIES_SECONDS_PER_NONZERO = 5e-6
"""After so long, no further dive begins. More dives give better starts, but delay the search."""
_MOST_DIVES = 12
_WAYS = ((upwards, 0.1), (upwards, 0.03), (to_nearest, 0.1))
"""Each a rule and a pace. A slower dive is better informed, and solves more LPs."""
_RENS_SECONDS = 0.3
_RENS_SECONDS_PER_NONZERO = 2.5e-5
"""Enough for the back end's root and its heuristics. Beyond that, neighbourhoods gain faster."""


class Rounding:
    """It keeps the integer columns that the point leaves integral (Berthold's RENS, 2014)."""

    def __init__(
        self, point: Floats, duals: Floats | None, space: Workspace, workers: Workers
    ) -> None:
        """The point, and its duals if it is the root LP's, are in the board's terms."""
        self._point, self._space, self._workers = space.reduced(point), space, workers
        self._duals = None if duals is None else duals[space.presolved.rows]
        self._free = ~space.model.integer | space.fractional(self._point)
        self._nonzeros: int = space.model.coefficients.nnz
        self._seconds = _DIVE_SECONDS + _DIVE_SECONDS_PER_NONZERO * self._nonzeros
        self._best: Floats | None = None

    def run(self, random: Generator) -> None:
        """If the integral columns soon prove to lead nowhere, the dives take all columns."""
        board, began = self._space.board, time.thread_time()
        if self._space.has_wide_gap:
            board.post_forecast(self._seconds)  # a dive is silent until its end
        self._best = self._dive(self._free, random)
        board.post_forecast(0.0)
        if time.thread_time() - began > self._seconds:
            return  # with so slow an LP, smaller neighbourhoods do more
        if self._best is None and not self._free.all():
            self._dive(np.ones(len(self._point), bool), random)
        if not self._space.is_over:
            self._solve(random)

    def _dive(self, free: Mask, random: Generator) -> Floats | None:
        space, began = self._space, time.thread_time()
        found: list[Floats] = []
        rest, optimum = space.rest(free, space.rounded(self._point)), None
        if self._duals is not None:
            optimum = self._point[free], self._duals[abs(space.model.coefficients) @ free > 0]
        diver = Diver(rest.model, space.context, optimum)
        series = _SERIES_SECONDS + _SERIES_SECONDS_PER_NONZERO * self._nonzeros
        for rule, pace in islice(cycle(_WAYS), _MOST_DIVES):
            values = diver.dive(rule, pace, series if found else self._seconds, random)
            if values is not None and space.post_built(point := rest.completed(values)):
                found.append(space.rounded(point))
            if space.is_over or diver.is_hopeless or time.thread_time() - began > series:
                break
        return min(found, key=space.value, default=None)

    def _solve(self, random: Generator) -> None:
        """The best rounding that the back end finds, from that of the dives."""
        space, free, is_start = self._space, self._free, self._best is not None
        point = space.rounded(self._point) if self._best is None else self._best
        rest = space.rest(free, point, keeps_point=is_start)
        model, relaxed = rest.model, self._point[free]
        if not model.integer.any():
            return
        lowest = np.minimum(np.floor(relaxed), point[free])
        highest = np.maximum(np.ceil(relaxed), point[free])
        lower, upper = model.column_lower, model.column_upper
        model = replace(
            model,
            column_lower=np.where(model.integer, np.clip(lowest, lower, upper), lower),
            column_upper=np.where(model.integer, np.clip(highest, lower, upper), upper),
        )
        seconds = _RENS_SECONDS + _RENS_SECONDS_PER_NONZERO * self._nonzeros
        effort = Effort(seconds, space.board.gap, int(random.integers(2**31)))
        found = solve_in_pieces(
            model, point[free], effort, space.context, self._workers, is_start=is_start
        )
        if found.values is not None:
            space.post_built(rest.completed(found.values))
