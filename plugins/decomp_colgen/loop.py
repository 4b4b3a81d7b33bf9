"""The loop of column generation.

The master's own duals jump about, since it is very degenerate. So each round prices the duals that
are nearest to the best ones so far and promise a level between their bound and the master's value.
Cheap pricers steer that search; the proof of a bound is asked for only when it is due.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence

import numpy as np

from decomp_framework import Context, Problem
from decomp_toolkit.structure.lines import whole_lines

from .chain import TOLERANCE, PricerChain
from .dual import LagrangianDual
from .master import Master
from .patterns import Floats, Masks
from .pool import PatternPool
from .pricing import Pricer, Pricing

GAP = 1e-3
"""The LP counts as solved when the proved bound is this near to the master's value."""
_ROUNDING = 1e-4
_FEASIBLE = 1e-7
_STARTS = 24
_FIRST_PROOF = 60  # rounds
_ACCEPTED = 0.3  # a round that keeps this share of its promised rise goes on to the next pricer
_MOST_TRIED = 100


class GenerationLoop:
    """One run. Its figures are valid at any moment, also after `Stopped`."""

    def __init__(self, problem: Problem, pricers: Sequence[Pricer], context: Context) -> None:
        assert problem.blocks
        self._problem, self._context, self.blocks = problem, context, problem.blocks
        self.pool = PatternPool(problem)
        self.chain = PricerChain(pricers, self.pool, context)
        self._master = Master(self.pool, context.backend())
        self._random = np.random.default_rng(context.settings.seed)
        self.rounds = 0
        self.infeasible = False
        self._begin(phase_one=True)

    def _begin(self, *, phase_one: bool) -> None:
        self._dual = LagrangianDual(self.pool, self.blocks, phase_one=phase_one)
        # At these prices, phase 2 proves that the border holds the neighbours of some pattern.
        self._centre = np.ones(sum(self._problem.matrix.shape))
        self._tried = [(-math.inf, -1, self._centre)]
        self._lower, self._upper = 0.0, math.inf

    @property
    def lp_bound(self) -> float:
        """The best proved bound on the LP's optimum."""
        return 0.0 if self._master.phase_one else self._lower

    @property
    def master_value(self) -> float:
        """The master's value, which the LP's optimum cannot exceed."""
        return math.inf if self._master.phase_one else self._upper

    @property
    def converged(self) -> bool:
        """Whether the LP is solved."""
        return self.master_value - self.lp_bound <= GAP

    @property
    def lower_bound(self) -> int:
        """The proved bound on the border size."""
        return whole_lines(self.lp_bound)

    def border_floors(self) -> Floats:
        """For each pattern, a bound on the border if it and other patterns of the pool are used."""
        scores = self._dual.scores(self._centre)
        best = scores.max(initial=-math.inf)
        floors: Floats = self._dual.bound(self._centre, best) + best - scores
        return floors.clip(min=self.lower_bound)

    def include(self, patterns: Masks) -> list[int]:
        """Put feasible patterns straight into the master. Returns their indices in the pool."""
        self._master.add(indices := self.pool.add(patterns))
        return indices

    def stages(self) -> Iterator[None]:
        """Solve the LP as far as the pricers and the time allow. Yields before each long proof."""
        if not len(self.pool):
            self.infeasible = self._round(self._centre, -math.inf, proof=True) == math.inf
            if not len(self.pool):
                return
            self._master.add(range(len(self.pool)))
        yield from self._solve_phase()
        if self._upper > _FEASIBLE:
            self.infeasible = self._lower > _ROUNDING
            return
        self._master.end_phase_one()
        self._begin(phase_one=False)
        yield from self._solve_phase()

    def _finished(self) -> bool:
        if self._master.phase_one:
            return self._upper <= _FEASIBLE or self._lower > _ROUNDING or self._context.stopped
        return self.converged or self._context.stopped

    def _solve_phase(self) -> Iterator[None]:
        if self._solve_master() is None:
            return
        if not self._finished():
            self._round(self._centre, self._dual.estimate(self._centre), proof=False)
        rounds = _FIRST_PROOF
        while not self._finished():
            progress = len(self.pool), self._lower, self._upper
            settled = self._ascend(rounds)
            yield
            self._prove(settled)
            if progress == (len(self.pool), self._lower, self._upper):
                return  # these pricers can neither find a column nor prove that there is none
            rounds *= 1 if settled else 2

    def _solve_master(self) -> Floats | None:
        self._master.add(self._dual.support)
        solution = self._master.solve(self._context.remaining)
        if solution is None:
            return None
        self._upper = min(self._upper, solution[0])
        return self._dual.clipped(solution[1])

    def _ascend(self, rounds: int) -> bool:
        """Move the centre uphill. True once its estimate stays at the master's value."""
        dual, share = self._dual, 0.5
        pause = self._context.remaining / 2  # leave time to prove what has been reached
        for done in range(rounds):
            estimate = self._recentre()
            gap = self._upper - estimate
            if gap <= (min(GAP, self._upper) if self._master.phase_one else GAP) / 2:
                return True
            if self._finished() or (done and self._context.remaining < pause):
                break
            rise = share * min(gap, max(estimate, 1.0))
            level = estimate + rise
            prices = dual.nearest(self._centre, level, self._finished)
            if prices is None:  # rounding errors aside, the master's value is below the level
                share = 0.5
                prices = self._solve_master()
                if prices is None:
                    break
                if self._upper < level:
                    continue
            self._round(prices, estimate + _ACCEPTED * rise, proof=False)
            reached = dual.estimate(prices)
            heapq.heappush(self._tried, (-reached, self.rounds, prices))
            share = (1 + share) / 2 if reached >= level - 0.1 * rise else 0.5
        self._recentre()
        return False

    def _recentre(self) -> float:
        """Centre on the best prices tried. Estimates only fall, so few need a new look."""
        if len(self._tried) > 2 * _MOST_TRIED:
            self._tried = heapq.nsmallest(_MOST_TRIED, self._tried)
        while True:
            stale, number, self._centre = self._tried[0]
            estimate = self._dual.estimate(self._centre)
            if estimate >= -stale:
                return estimate
            heapq.heapreplace(self._tried, (-estimate, number, self._centre))

    def _prove(self, settled: bool) -> None:
        """Prove the centre's estimate in steps, since low bounds are far cheaper than high ones."""
        while not self._finished():
            estimate = self._dual.estimate(self._centre)
            proved, hoped = whole_lines(self._lower), whole_lines(estimate - GAP)
            if self._master.phase_one:
                goal = min(estimate, 2 * GAP) - self.blocks * TOLERANCE
                if estimate <= 2 * _ROUNDING and not settled:
                    return
            elif hoped > proved:
                goal = (proved + hoped) // 2 + GAP
            elif settled:
                goal = self._upper - 0.9 * GAP
            else:
                return
            before = self._lower
            self._round(self._centre, goal, proof=True)
            if self._lower <= before or self._dual.estimate(self._centre) < estimate - GAP / 4:
                return

    def _round(self, prices: Floats, goal: float, *, proof: bool) -> float:
        """Price until `goal` is refuted or proved at these prices. Returns their proved bound."""
        dual = self._dual
        scores = dual.scores(prices)
        enough = dual.score_for(prices, goal) if len(scores) else -math.inf
        ranked = np.argsort(-scores, kind="stable")[: 8 * _STARTS]
        picks = np.union1d(self._random.permutation(len(ranked))[:_STARTS], range(len(ranked))[:1])
        gains, penalties = dual.gains(prices), dual.penalties(prices)
        starts = self.pool.patterns(ranked[picks.astype(int)])
        for shared in (gains, penalties, starts):  # answers are checked against these
            shared.setflags(write=False)
        pricing = Pricing(
            self._problem,
            gains,
            penalties,
            threshold=enough if proof else float(scores.max()),
            starts=starts,
            wants_proof=proof,
            seed=int(self._random.integers(2**31)),
        )
        self.rounds += 1
        bound = dual.bound(prices, self.chain.price(pricing, enough))
        self._lower = max(self._lower, bound)
        self._report()
        return bound

    def _report(self) -> None:
        size = f"round {self.rounds}, {len(self.pool)} columns"
        if self._master.phase_one:
            self._context.report(f"{size}: phase 1, violation {self._upper:.3f}")
            return
        self._context.report(
            f"{size}: LP between {self._lower:.3f} and {self._upper:.3f}",
            fraction=min(self._lower / max(self._upper, GAP), 1.0),
            lower_bound=whole_lines(self._lower),
        )
