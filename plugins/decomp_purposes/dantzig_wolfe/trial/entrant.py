"""One candidate in the trial: its column generation, and what that has shown so far."""

from __future__ import annotations

import math

import numpy as np

from decomp_framework import Context, ObjectiveBound
from decomp_toolkit.arrays import Floats
from decomp_toolkit.row_blocks import MOST_SHARE, largest_share

from ..engine.generation import ColumnGeneration
from ..engine.reformulation import Reformulation
from ..engine.relaxation import Relaxation
from .candidates import Candidate

_NATURAL_BONUS = 0.12
_PER_DOUBLING = 0.025
_CHEAP_PRICING = 0.01
_GIANT_PENALTY = 5.0
_HOPELESS_SHARE = 0.8


class Entrant:
    """`prices` has one for each row; by default the LP's duals."""

    def __init__(
        self, found: Candidate, relaxation: Relaxation, prices: Floats | None = None
    ) -> None:
        self.found, self._relaxation, self._lp = found, relaxation, relaxation.lp.bound
        self.parts = Reformulation(relaxation.model, found.row_blocks)
        self.largest_share = largest_share(found.matrix.csr, found.row_blocks)
        most = MOST_SHARE if found.border_size else _HOPELESS_SHARE
        self.is_giant = self.largest_share > most
        """Whether pricing its largest block is about as hard as solving the model."""
        self.generation: ColumnGeneration | None = None
        self._prices = relaxation.duals if prices is None else prices
        self._allowed = self._recent_gain = 0.0

    @property
    def work(self) -> float:
        return self.generation.work if self.generation else 0.0

    @property
    def bound(self) -> float:
        return max(self.generation.best.bound if self.generation else -math.inf, self._lp)

    @property
    def gain(self) -> float:
        return self.bound - self._lp

    @property
    def ceiling(self) -> float:
        return self.generation.ceiling if self.generation else math.inf

    def certificate(self) -> ObjectiveBound | None:
        """The bound with its proof. Until that beats the LP's, the LP's duals are the proof."""
        parts, relaxation = self.parts, self._relaxation
        if self.ending == "infeasible":
            return None
        if self.generation and self.gain > 0:
            return parts.certificate(self.generation.best.prices, self.bound, relaxation.factor)
        return parts.certificate(parts.prices_from(relaxation.duals), self._lp, relaxation.factor)

    @property
    def ending(self) -> str | None:
        if not self.parts.subproblems:
            return "integral"
        return self.generation.ending if self.generation else None

    @property
    def pricing_cost(self) -> float:
        """The work of pricing every block once; a guess until that has been done."""
        if self.generation and self.generation.pricings:
            cost = self.generation.pricing_work / self.generation.pricings
            return cost if self.generation.is_exact else 2 * cost
        sizes = np.array([each.model.coefficients.nnz for each in self.parts.subproblems])
        return float((1e-4 + 4e-7 * sizes**1.5).sum())

    def is_open(self, allowed: float = math.inf) -> bool:
        """Whether rounds of so much work could raise its bound."""
        is_starved = self.ending == "stalled" and self.generation and not self.generation.is_exact
        return not self.ending or bool(is_starved and allowed > 2 * self._allowed)

    def run(self, work: float, allowed: float, context: Context) -> None:
        """Rounds of at most `allowed` work each, until `work` more is done."""
        if not self.is_open(allowed):
            return
        began, midway = self.work, self.gain
        self.generation = self.generation or ColumnGeneration(self.parts, self._prices, context)
        self._allowed = allowed
        while not context.stopped:
            self.generation.step(allowed, context)
            if self.work - began <= work / 2:
                midway = self.gain
            if self.ending or self.work - began >= work:
                break
        self._recent_gain = self.gain - midway

    def score(self, scale: float, gain: float | None = None) -> float:
        """The share of `scale` that it gains, less what a solver would pay for that."""
        counts = self.parts.counts
        alike = 1 - len(counts) / counts.sum() if len(counts) else 0.0
        covered = 1 - len(self.parts.master_rows) / len(self.parts.labels)
        return float(
            (self.gain if gain is None else gain) / scale * (self.largest_share <= _HOPELESS_SHARE)
            + _NATURAL_BONUS * self.found.is_natural * (bool(len(counts)) and self.found.blocks > 1)
            + 0.03 * (alike + covered)
            - 0.02 * bool(len(self.found.border_columns))
            - _PER_DOUBLING * math.log2(1 + self.pricing_cost / _CHEAP_PRICING)
            - _GIANT_PENALTY * self.is_giant
        )

    def promise(self, scale: float) -> float:
        """The score that more work might bring."""
        if not self.generation:
            return self.score(scale, 0.6 * scale)
        hoped = self.gain + 2 * self._recent_gain + 0.1 * scale
        return self.score(scale, min(hoped, self.ceiling - self._lp))
