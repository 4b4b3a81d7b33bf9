"""One candidate in the trial: its column generation, and what that has shown so far."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from decomp_framework import Context, ObjectiveBound
from decomp_toolkit.arrays import Floats
from decomp_toolkit.structure.row_blocks import MOST_SHARE, largest_share

from ..engine import work
from ..engine.generation import ColumnGeneration, Evaluation
from ..engine.reformulation import Reformulation
from ..engine.relaxation import Relaxation
from ..engine.restriction import Restriction
from .candidates import Candidate
from .evidence import Evidence

# A score is a share of the best gain over the LP. These trade such a share for something else.
_NATURAL_BONUS = 0.12
"""For whole classes of rows, on which a solver can branch in the model's own terms."""
_ALIKE_BONUS = 0.03
"""For identical blocks, which are priced once and have no symmetry."""
_SMALL_MASTER_BONUS = 0.03
_LINKING_COST, _LINKING_SHARE_COST = 0.02, 2.0
"""For any linking column, and for their share of all columns. Each adds rows to the master."""
_COST_PER_DOUBLING = 0.025
"""Of the work of pricing, beyond `_CHEAP_PRICING`."""
_GIANT_COST = 5.0
"""More than any gain, so that one huge block is only ever the last resort."""

_SURE_ROUNDS = 10
_CHEAP_PRICING = 0.01
_HOPELESS_SHARE = 0.8
"""A block with more of the nonzeros is the model itself, and its gain counts for nothing."""
_UNTRIED_HOPE = 0.6
"""The share of the best gain that is expected of a candidate before its first round."""
_FURTHER_HOPE, _RECENT_GAINS_AHEAD = 0.1, 2
"""What more work is expected to bring. Higher, slow starters stay longer in the race."""


class Entrant:
    """`prices` has one for each row; by default the LP's duals."""

    def __init__(
        self,
        found: Candidate,
        relaxation: Relaxation,
        evidence: Evidence,
        prices: Floats | None = None,
    ) -> None:
        self.found, self._relaxation, self._evidence = found, relaxation, evidence
        self._lp = relaxation.lp.bound
        self.parts = Reformulation(relaxation.model, found.row_blocks)
        self.largest_share = largest_share(found.matrix.csr, found.row_blocks)
        most = MOST_SHARE if found.border_size else _HOPELESS_SHARE
        self.is_giant = self.largest_share > most
        """Whether pricing its largest block is about as hard as solving the model."""
        self.generation: ColumnGeneration | None = None
        self.proof: Evaluation | None = None
        """Its best bound. It stays while a dive uses the column generation."""
        self._ending: str | None = None
        self._ceiling = math.inf
        self.solution = math.inf
        """The best value of a whole solution of its master, which no bound can pass."""
        self.is_retired = False
        self._prices = relaxation.duals if prices is None else prices
        self._allowed = self._recent_gain = 0.0

    @property
    def work(self) -> float:
        return self.generation.work if self.generation else 0.0

    @property
    def is_refuted(self) -> bool:
        """Whether a solution contradicts what its column generation claims."""
        if not self.proof:
            return False
        return self._evidence.refutes(
            math.inf if self._ending == "infeasible" else self.proof.bound
        )

    @property
    def bound(self) -> float:
        if not self.proof or self.is_refuted:
            return self._lp
        return max(self.proof.bound, self._lp)

    @property
    def gain(self) -> float:
        return self.bound - self._lp

    @property
    def ceiling(self) -> float:
        """The most that its bound could still become."""
        if self.ending in ("converged", "integral", "refuted"):
            return self.bound
        return max(self._ceiling, self.bound)

    @property
    def can_help(self) -> bool:
        return bool(self.parts.subproblems) and not self.is_giant and not self.is_refuted

    def certificate(self) -> ObjectiveBound | None:
        """The bound with its proof. Until that beats the LP's, the LP's duals are the proof."""
        parts, relaxation = self.parts, self._relaxation
        if self.ending == "infeasible" or self._evidence.refutes(self.bound):
            return None
        if self.proof and self.gain > 0:
            return parts.certificate(self.proof.prices, self.bound, relaxation.factor)
        return parts.certificate(parts.prices_from(relaxation.duals), self._lp, relaxation.factor)

    @property
    def ending(self) -> str | None:
        if not self.parts.subproblems:
            return "integral"
        if self.is_refuted:
            return "refuted"
        return self._ending

    @property
    def pricing_cost(self) -> float:
        """The work of pricing every block once; a guess until that has been done."""
        if self.generation and self.generation.pricings:
            cost = self.generation.pricing_work / self.generation.pricings
            return cost if self.generation.is_exact else 2 * cost
        sizes = [each.model.coefficients.nnz for each in self.parts.subproblems]
        return work.guess_of_pricing(np.array(sizes))

    def is_open(self, allowed: float = math.inf) -> bool:
        """Whether rounds of so much work could raise its bound."""
        if self.is_retired:
            return False
        is_starved = self.ending == "stalled" and self.generation and not self.generation.is_exact
        return not self.ending or bool(is_starved and allowed > 2 * self._allowed)

    def run(
        self, work: float, allowed: float, context: Context, is_moot: Callable[[float], bool]
    ) -> None:
        """Rounds of at most `allowed` work each, until `work` more is done or that `is_moot`."""
        if not self.is_open(allowed):
            return
        began, midway = self.work, self.gain
        self.generation = self.generation or ColumnGeneration(self.parts, self._prices, context)
        self._allowed = allowed
        while not context.stopped:
            self.generation.step(allowed, context)
            self._ending = self.generation.ending
            if not self.proof or self.generation.best.bound > self.proof.bound:
                self.proof = self.generation.best
            self._ceiling, optimum = (
                min(self._ceiling, self.generation.ceiling),
                self.generation.optimum,
            )
            if optimum and optimum.is_whole and not optimum.is_boxed:
                point = self.parts.point_of(optimum.mixture)
                self.solution = min(self.solution, self._evidence.add(point))
            if self.work - began <= work / 2:
                midway = self.gain
            if self.ending or self.work - began >= work or is_moot(self.work - began):
                break
        self._recent_gain = self.gain - midway

    def resume(self) -> None:
        """Have its column generation back from a dive."""
        assert self.generation and self.proof
        self.generation.restrict(Restriction.none(self.parts), self.proof.prices)
        self.is_retired, self._ending = False, None

    def guess(self, work: float, allowed: float, context: Context) -> None:
        """Before its first round: quick ones that prove nothing, but find columns and prices."""
        if self.generation:
            return
        generation = self.generation = ColumnGeneration(self.parts, self._prices, context)
        generation.restrict(generation.restriction, guess=True)
        is_exact = True
        while not (generation.ending or context.stopped or self.work > work):
            generation.step(allowed, context)
            is_exact &= generation.is_exact
            if is_exact and generation.rounds > _SURE_ROUNDS:
                break  # pricing is quick as it is
        self._ceiling = generation.ceiling
        generation.restrict(generation.restriction)
        generation.progress.clear()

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
        hoped = self.gain + _RECENT_GAINS_AHEAD * self._recent_gain + _FURTHER_HOPE * scale
        return self.score(scale, min(hoped, self.ceiling - self._lp))
