"""The Dantzig-Wolfe bound of some blocks: a column generation that can be left and resumed."""

from __future__ import annotations

import math
from collections.abc import Callable

from decomp_framework import Context, Decomposition, ObjectiveBound
from decomp_toolkit.arrays import Floats

from .evidence import Evidence
from .generation import ColumnGeneration
from .pricing import Evaluation
from .reformulation import Reformulation
from .relaxation import Relaxation
from .restriction import Restriction

_SURE_ROUNDS = 10
"""After so many guessing rounds that were all exact, pricing is quick enough as it is."""


class Bounding:
    """`prices` has one for each row; by default the LP's duals.

    Blocks that are the model's or the user's own are worth more preparation: see `Pricers`.
    """

    def __init__(
        self,
        found: Decomposition,
        relaxation: Relaxation,
        evidence: Evidence,
        prices: Floats | None = None,
        *,
        is_own: bool = False,
    ) -> None:
        self.found, self._relaxation, self._evidence = found, relaxation, evidence
        self._lp = relaxation.lp.bound
        self.parts = Reformulation(
            relaxation.model, found.row_blocks, found.matrix if is_own else None
        )
        self.generation: ColumnGeneration | None = None
        self.proof: Evaluation | None = None
        """Its best bound. It stays while a dive uses the column generation."""
        self.solution = math.inf
        """The best value of an integral solution of its master, which no bound can pass."""
        self.recent_gain = 0.0
        """What the second half of the last `run` added to the bound."""
        self._prices = relaxation.duals if prices is None else prices
        self._ending: str | None = None
        self._attainable, self._allowed = math.inf, 0.0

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
    def attainable(self) -> float:
        """The most that its bound could still become."""
        if self.ending in ("converged", "integral", "refuted"):
            return self.bound
        return max(self._attainable, self.bound)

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

    def is_open(self, allowed: float = math.inf) -> bool:
        """Whether rounds of so much work could raise its bound."""
        if self.ending == "stalled" and self.generation and not self.generation.pricing.is_exact:
            return allowed > 2 * self._allowed
        return not self.ending

    def run(
        self, work: float, allowed: float, context: Context, is_moot: Callable[[float], bool]
    ) -> None:
        """Rounds of at most `allowed` work each, until `work` more is done or that `is_moot`."""
        if not self.is_open(allowed):
            return
        began, midway, self._allowed = self.work, self.gain, allowed
        generation = self.generation or self._new_generation(context)
        self.generation = generation
        while not context.stopped:
            generation.step(allowed, context)
            self._ending = generation.ending
            self._attainable = min(self._attainable, generation.attainable)
            if not self.proof or generation.best.bound > self.proof.bound:
                self.proof = generation.best
            if (point := generation.integral_point()) is not None:
                self.solution = min(self.solution, self._evidence.add(point))
            if self.work - began <= work / 2:
                midway = self.gain
            if self.ending or self.work - began >= work or is_moot(self.work - began):
                break
        self.recent_gain = self.gain - midway

    def _new_generation(self, context: Context) -> ColumnGeneration:
        return ColumnGeneration(self.parts, self.parts.prices_from(self._prices), context)

    def resume(self) -> None:
        """Have its column generation back from a dive."""
        assert self.generation and self.proof
        self.generation.restrict(Restriction.none(self.parts), self.proof.prices)
        self._ending = None

    def guess(self, work: float, allowed: float, context: Context) -> None:
        """Before its first round: quick ones that prove nothing, but find columns and prices."""
        if self.generation:
            return
        generation = self.generation = self._new_generation(context)
        generation.restrict(generation.restriction, guess=True)
        is_exact = True
        while not (generation.ending or context.stopped or self.work > work):
            generation.step(allowed, context)
            is_exact &= generation.pricing.is_exact
            if is_exact and generation.rounds > _SURE_ROUNDS:
                break
        self._attainable = generation.attainable
        generation.restrict(generation.restriction)
        generation.progress.clear()
