"""Dives with pricing (Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa, 2019).

A dive takes the master's heaviest points for their pieces, prices again, and so on. Equations
seldom close by themselves, so the last pieces go to the MIP solver. After a dead end it gets more.
"""

from __future__ import annotations

import math
import time
from collections import Counter

import numpy as np
from numpy.random import Generator

from decomp_framework import Context, Outcome
from decomp_toolkit.arrays import Floats, Mask
from decomp_toolkit.engines.timing import solve_for
from decomp_toolkit.reductions.fixing import Fixer

from ..engine.generation import ColumnGeneration
from ..engine.reformulation import Mixture
from ..engine.relaxation import Relaxation
from ..engine.restriction import Restriction
from .pool import ColumnPool
from .propagation import Propagator
from .scaled_board import ScaledBoard

GUESSING_WORK = 0.01
"""For a round of pricing that only seeks good points."""
_FEWEST_STEPS = 8
_MOST_STEPS = 60
"""With more fractional pieces than steps, a step takes several points at once."""
_LEAST_ROUNDS = 3
_MOST_ROUNDS = 100
"""Of column generation in one step. A step need not converge to point the right way."""
_OVERTIME = 3.0
"""A step whose master is not yet feasible, or not yet good enough, may take so much longer."""
_SETTLED_SHARE = 0.03
"""A step ends once the master is within this share of the gap."""
_WIDE_GAP = 0.01
_SMALL_REST = 400
"""With so few integer columns left, the MIP solver is quicker than further steps."""
_REST_SHARE = 0.25
"""Of a dive's seconds, for the MIP at its end."""
_MOST_REST_SECONDS = 1.0
_MOST_RETREATS = 3


class Diver:
    def __init__(
        self,
        generation: ColumnGeneration,
        relaxation: Relaxation,
        pool: ColumnPool,
        board: ScaledBoard,
        context: Context,
    ) -> None:
        self._generation, self._parts, self._relaxation = generation, generation.parts, relaxation
        self._pool, self._board, self._context = pool, board, context
        self._propagator, self._fixer = Propagator(self._parts), Fixer(relaxation.for_solver)
        self._root, self._root_prices = generation.restriction, generation.best.prices
        self._root_bound = max(generation.best.bound, relaxation.lp.bound)
        self._round_seconds = generation.work / max(generation.rounds, 1)

    def move_to(self, generation: ColumnGeneration, root: Restriction) -> None:
        """Dive from here on in another column generation of the same blocks."""
        if generation is not self._generation:
            self._generation, self._parts = generation, generation.parts
            self._propagator = Propagator(self._parts)
        self._root = root

    def dive(self, seconds: float, random: Generator, noise: float, kept_share: float = 0) -> None:
        """In about so many CPU seconds. With `noise`, the weights are blurred.

        A `kept_share` of the best solution's pieces stays as it is.
        """
        generation = self._generation
        affordable = seconds / (_LEAST_ROUNDS * self._round_seconds)
        steps, pace = int(np.clip(affordable, _FEWEST_STEPS, _MOST_STEPS)), 0
        path: list[Restriction] = []
        restriction = self._keeping(kept_share, random) if kept_share else self._root
        prices: Floats | None = self._root_prices
        while restriction and not self._board.is_over():
            if path and self._integers_left(restriction) <= _SMALL_REST:
                path.append(restriction)
                break
            generation.restrict(restriction, prices, guess=True)
            if not self._settle(seconds / steps):
                break
            assert generation.optimum
            path.append(restriction)
            mixture, prices = generation.optimum.mixture, None
            self._pool.add(mixture.columns)
            is_kept = not generation.optimum.is_boxed  # a boxed master misses the border rows
            if is_kept and self._board.post_solution(self._parts.point_of(mixture)):
                return
            is_used = [column.values.any() for column in mixture.columns]
            pace = pace or math.ceil((mixture.weights % 1)[is_used].sum() / steps)
            restriction = self._deeper(restriction, mixture, max(pace, 1), noise, random)
        self._finish(path, min(_REST_SHARE * seconds, _MOST_REST_SECONDS))

    def _settle(self, seconds: float) -> bool:
        """Whether the master has a solution from which a better one of the model may follow."""
        generation, board, began = self._generation, self._board, time.process_time()
        first_round = generation.rounds
        while generation.rounds < first_round + _MOST_ROUNDS:
            generation.step(GUESSING_WORK, self._context)
            bound, optimum = generation.best.bound, generation.optimum
            is_beaten = bound >= board.cutoff and (generation.pricing.is_exact or generation.ending)
            if generation.ending == "infeasible" or is_beaten or self._context.stopped:
                return False
            spent = time.process_time() - began
            if generation.ending or (optimum and spent > _OVERTIME * seconds):
                break
            if optimum and not optimum.is_boxed and optimum.value < board.cutoff:
                gap = min(board.cutoff - self._root_bound, _WIDE_GAP * abs(self._root_bound))
                if spent > seconds or optimum.value - bound <= _SETTLED_SHARE * gap:
                    break
        rounds = generation.rounds - first_round
        self._round_seconds = (self._round_seconds + spent / rounds) / 2 + 1e-6
        return generation.optimum is not None

    def _deeper(
        self, restriction: Restriction, mixture: Mixture, pace: int, noise: float, random: Generator
    ) -> Restriction | None:
        """With the integral points and the heaviest others, `pace` at least.

        An empty point would decide nothing.
        """
        spare, taken_before = restriction.untaken(mixture), len(restriction.taken)
        is_useful = [column.values.any() and not column.is_ray for column in mixture.columns]
        spare = np.where(np.array(is_useful, bool), spare, 0.0)
        if spare.max(initial=0) < 1e-6:
            return None
        units = np.floor(spare + 1e-6).astype(int)
        if noise:
            units = random.binomial(units, 1 - noise / 2)
        for at in np.flatnonzero(units):
            restriction = self._propagator.taking(restriction, mixture.columns[at], units[at])
        fractions = np.where(spare - units > 1e-6, spare - units, 0.0)
        order = np.argsort(-fractions * random.lognormal(0, noise, len(spare)), kind="stable")
        wanted = pace - 1 if units.any() else pace
        narrowed = self._propagator.narrowed(restriction)
        for at in order[: np.count_nonzero(fractions)]:
            if not (wanted and narrowed):
                break
            column = mixture.columns[at]
            if narrowed.admits(column) and (
                further := self._propagator.narrowed(self._propagator.taking(narrowed, column))
            ):
                narrowed, wanted = further, wanted - 1
        is_deeper = narrowed and len(narrowed.taken) > taken_before
        return narrowed if is_deeper else None

    def _integers_left(self, restriction: Restriction) -> float:
        parts = self._parts
        is_open = parts.stacked.integer & (restriction.lower < restriction.upper)
        return float(restriction.left[parts.owner[is_open]].sum())

    def _keeping(self, share: float, random: Generator) -> Restriction | None:
        """The root, with each piece of the best solution taken by this chance."""
        point, restriction = self._board.board.values, self._root
        assert point is not None
        for column in self._parts.columns_of(point):
            if column.values.any() and restriction.admits(column) and random.random() < share:
                restriction = self._propagator.taking(restriction, column)
        return self._propagator.narrowed(restriction)

    def _finish(self, path: list[Restriction], seconds: float) -> None:
        """Solve the rest as a MIP. While that has nothing better, give it about twice as much."""
        for _ in range(_MOST_RETREATS):
            if not path or not path[-1].taken or self._context.stopped:
                return
            restriction = path.pop()
            if self._solve_rest(restriction, seconds) is not Outcome.INFEASIBLE:
                return
            wanted = 2 * self._integers_left(restriction)
            while len(path) > 2 and self._integers_left(path[-1]) < wanted:
                path.pop()

    def _solve_rest(self, restriction: Restriction, seconds: float) -> Outcome:
        parts = self._parts
        point, free = np.zeros(parts.model.shape[1]), np.ones(parts.model.shape[1], bool)
        used: Counter[int] = Counter()
        for column in restriction.taken:
            columns = parts.subproblems[column.subproblem].members[used[column.subproblem]]
            used[column.subproblem] += 1
            point[columns], free[columns] = column.values, False
        return self.complete(point, free, seconds)

    def complete(self, point: Floats, free: Mask, seconds: float) -> Outcome:
        """By the MIP solver, with the point's integers fixed unless they are `free`."""
        board = self._board
        rest = self._fixer.rest(free | ~self._parts.model.integer, point.round())
        solver = self._context.backend().load(rest.model, repeated=True)
        cutoff = board.cutoff if board.cutoff < math.inf else None
        found = solve_for(solver, seconds, self._context, cutoff=cutoff)
        if found.values is not None:
            board.post_solution(rest.completed(found.values))
        return found.outcome
