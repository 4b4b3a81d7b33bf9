"""One candidate in the trial: how its bound compares with what a solver would pay for it."""

from __future__ import annotations

import math

import numpy as np

from decomp_toolkit.arrays import Floats
from decomp_toolkit.structure.row_blocks import MOST_SHARE, largest_share

from .. import work
from ..engine.bounding import Bounding
from ..engine.evidence import Evidence
from ..engine.relaxation import Relaxation
from .candidates import Candidate

# A score is a share of the best gain over the LP. These trade such a share for something else.
_NATURAL_BONUS = 0.12
"""For whole classes of rows, on which a solver can branch in the model's own terms."""
_ALIKE_BONUS = 0.03
"""For identical blocks, which are priced once and have no symmetry."""
_SMALL_MASTER_BONUS = 0.03
_LINKING_COST = 0.02
_LINKING_SHARE_COST = 2.0
"""For the linking columns' share of all columns. Each adds rows to the master."""
_COST_PER_DOUBLING = 0.025
"""Of the work of pricing, beyond `_CHEAP_PRICING`."""
_GIANT_COST = 5.0
"""More than any gain, so that one huge block is only ever the last resort."""

_CHEAP_PRICING = 0.01
_HOPELESS_SHARE = 0.8
"""A block with more of the nonzeros is the model itself, and its gain counts for nothing."""
_UNTRIED_HOPE = 0.6
"""The share of the best gain that is expected of a candidate before its first round."""
_RECENT_GAINS_AHEAD = 2
_FURTHER_HOPE = 0.1
"""What more work is expected to bring. Higher, slow starters stay longer in the tournament."""


class Entrant(Bounding):
    found: Candidate

    def __init__(
        self, found: Candidate, relaxation: Relaxation, evidence: Evidence, prices: Floats | None
    ) -> None:
        super().__init__(found, relaxation, evidence, prices, is_own=found.is_favourite)
        self.largest_share = largest_share(found.matrix.csr, found.row_blocks)
        self.is_giant = self.largest_share > (MOST_SHARE if found.border_size else _HOPELESS_SHARE)
        """Whether pricing its largest block is about as hard as solving the model."""
        self.is_retired = False
        """Whether the tournament gives it no more work."""

    @property
    def can_help(self) -> bool:
        return bool(self.parts.subproblems) and not self.is_giant and not self.is_refuted

    @property
    def pricing_cost(self) -> float:
        """The work of pricing every block once; a guess until that has been done."""
        if self.generation and (pricing := self.generation.pricing).calls:
            return pricing.work / pricing.calls * (1 if pricing.is_exact else 2)
        sizes = [each.model.coefficients.nnz for each in self.parts.subproblems]
        return work.guess_of_pricing(np.array(sizes))

    def score(self, scale: float, gain: float | None = None) -> float:
        """The share of `scale` that it gains, less what a solver would pay for that."""
        counts, score = self.parts.counts, 0.0
        if self.largest_share <= _HOPELESS_SHARE:
            score += (self.gain if gain is None else gain) / scale
        if len(counts):
            score += _ALIKE_BONUS * (1 - len(counts) / counts.sum())
            if self.found.is_natural and self.found.blocks > 1:
                score += _NATURAL_BONUS
        score += _SMALL_MASTER_BONUS * (1 - len(self.parts.master_rows) / len(self.parts.labels))
        if linking := len(self.found.border_columns):
            score -= _LINKING_COST + _LINKING_SHARE_COST * linking / self.found.matrix.columns
        if self.is_giant:
            score = min(score, 1.0) - _GIANT_COST
        return float(score - _COST_PER_DOUBLING * math.log2(1 + self.pricing_cost / _CHEAP_PRICING))

    def promise(self, scale: float) -> float:
        """The score that more work might bring."""
        if not self.generation:
            return self.score(scale, _UNTRIED_HOPE * scale)
        hoped = self.gain + _RECENT_GAINS_AHEAD * self.recent_gain + _FURTHER_HOPE * scale
        return self.score(scale, min(hoped, self.attainable - self._lp))
