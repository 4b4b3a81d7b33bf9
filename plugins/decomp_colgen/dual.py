"""The Lagrangian dual of the master, and its stabilisation by the level method.

With a price u for each line's row, and w = 1 (in phase 1, w = 0) for the worth of a covered line,

    bound(u) = Σ (w − u) − k · max over p of [Σ_{i in p} (w − u_i) − Σ_{i next to p} u_i / k]

is at most the master's optimum. The maximum is over all patterns; that over the pool alone gives
an estimate from above.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from decomp_toolkit.structure.lines import may_border

from .patterns import Floats
from .pool import PatternPool
from .projection import Projection

_VIOLATED = 1e-7
_CANDIDATES = 60


class LagrangianDual:
    """The dual function of one phase."""

    def __init__(self, pool: PatternPool, blocks: int, *, phase_one: bool) -> None:
        self._pool, self._blocks = pool, blocks
        self._allowed = may_border(pool.problem.matrix, pool.problem.form)
        self._worth = 0.0 if phase_one else 1.0
        self._highest = 1.0 if phase_one else np.inf  # the cost of an artificial variable
        self._lowest = np.where(self._allowed, 0.0, -self._highest)
        self._projection = Projection(len(self._allowed))
        self._blocking: list[int] = []

    def clipped(self, prices: Floats) -> Floats:
        """The nearest prices for which the bound is valid."""
        return np.clip(prices, self._lowest, self._highest)

    def gains(self, prices: Floats) -> Floats:
        """What each line adds to the score of a pattern that contains it."""
        return self._worth - prices

    def penalties(self, prices: Floats) -> Floats:
        """What each line costs a pattern that it is next to."""
        return np.where(self._allowed, prices / self._blocks, np.inf)

    def scores(self, prices: Floats) -> Floats:
        """The score of every pattern in the pool."""
        return self._pool.totals(self.gains(prices), -prices / self._blocks)

    def bound(self, prices: Floats, best_score: float) -> float:
        """The bound that these prices prove if no pattern beats `best_score`."""
        return float(self.gains(prices).sum() - self._blocks * best_score)

    def score_for(self, prices: Floats, bound: float) -> float:
        """The best score at which these prices prove a bound."""
        return float(self.gains(prices).sum() - bound) / self._blocks

    def estimate(self, prices: Floats) -> float:
        """The bound if the pool held every pattern: never below the true one."""
        return self.bound(prices, self.scores(prices).max(initial=-np.inf))

    @property
    def support(self) -> list[int]:
        """The patterns that shaped the last projection, or showed that there is none."""
        return [key for key in self._projection.active + self._blocking if key >= 0]

    def nearest(self, centre: Floats, level: float, stopped: Callable[[], bool]) -> Floats | None:
        """The prices nearest to `centre` whose estimate reaches `level`, or None if none do."""
        projection, self._blocking = self._projection, []
        limits = 2 * len(centre)
        active = np.array(projection.active, dtype=int)
        projection.restart(centre, self._shortfalls(centre, level)[active + limits])
        for _ in range(limits + len(self._pool)):  # far more than it takes, unless it cycles
            shortfalls = self._shortfalls(projection.point, level)
            worst = np.flatnonzero(shortfalls > _VIOLATED)
            if not len(worst):
                return self.clipped(projection.point)
            if stopped():
                break
            worst = worst[np.argsort(-shortfalls[worst], kind="stable")[:_CANDIDATES]]
            keys = worst - limits
            normals = self._normals(keys)
            sides = shortfalls[worst] + normals @ projection.point
            for _ in keys:
                missing = sides - normals @ projection.point
                if missing[pick := missing.argmax()] <= _VIOLATED:
                    break
                if not projection.enforce(int(keys[pick]), normals[pick], missing[pick]):
                    self._blocking = [int(keys[pick])]
                    return None
        return None

    # A constraint's key is its pattern's index. Below 0 come the prices' lower, then upper limits.
    def _shortfalls(self, prices: Floats, level: float) -> Floats:
        cuts = self._blocks * (self.scores(prices) - self.score_for(prices, level))
        return np.concatenate([self._lowest - prices, prices - self._highest, cuts])

    def _normals(self, keys: np.ndarray[tuple[int], np.dtype[np.intp]]) -> Floats:
        lines, cuts = len(self._allowed), keys >= 0
        normals = np.zeros((len(keys), lines))
        normals[cuts] = self._blocks * self._pool.usage(keys[cuts]) - 1
        normals[~cuts, keys[~cuts] % lines] = np.where(keys[~cuts] < -lines, 1.0, -1.0)
        return normals
