"""Prices every subproblem under given prices, for a Lagrangian bound and new columns."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from decomp_framework import Context
from decomp_toolkit.arrays import Floats

from ..block_solvers.interface import BlockAnswer
from .lagrangian import Lagrangian
from .pricers import Pricers
from .reformulation import Column, Reformulation
from .restriction import Restriction

_WORTH_THREADS = 0.01
"""Below this work in a round, starting threads costs more than it saves."""
_WORTH_SKIPPING = 1e-3
"""From this work for each block on, a guess may price only some of them."""
_TURNS = 3


class Evaluation(NamedTuple):
    """Prices, the bound that they prove, and a lower bound on each subproblem under them."""

    prices: Floats
    bound: float
    block_bounds: Floats


class Pricing:
    def __init__(self, parts: Reformulation, context: Context, like: Pricing | None) -> None:
        self._parts, self.lagrangian = parts, Lagrangian(parts)
        self.pricers: Pricers = Pricers(parts, context, like.pricers if like else None)
        sizes = np.array([each.model.coefficients.nnz for each in parts.subproblems], float)
        self._shares = np.minimum(
            3 * sizes / max(sizes @ (parts.counts > 0), 1), 1
        )  # few use theirs
        self.restriction = Restriction.none(parts)
        self.calls, self.work, self._block_work = 0, 0.0, math.inf
        self.is_exact = True
        """Whether the last call solved every block. If not, more work may end a stall."""
        self.is_guessing = False
        """Whether a block's best known point stands for its minimum. Bounds are then no proof."""

    def restrict(self, restriction: Restriction) -> None:
        before, self.restriction = self.restriction, restriction
        moved = (before.lower != restriction.lower) | (before.upper != restriction.upper)
        for number in np.unique(self._parts.owner[moved]):
            copies = self._parts.subproblems[number].copies
            self.pricers[number].set_bounds(restriction.lower[copies], restriction.upper[copies])

    def evaluate(
        self, prices: Floats, allowed: float, context: Context, weight: float = 1.0
    ) -> tuple[Evaluation, list[Column]]:
        """With about `allowed` work at most, and the objective counted `weight` times."""
        prices = self.lagrangian.cleaned(prices)
        costs, losses = self.lagrangian.block_costs(prices, weight)
        block_bounds, points, rays = np.zeros(len(self._shares)), [], []
        for number, answer in self._answers(costs, allowed, context).items():
            block_bounds[number] = answer.bound
            points += [Column(number, point) for point in answer.points]
            if answer.ray is not None:
                rays.append(Column(number, answer.ray, is_ray=True))
            elif self.is_guessing and answer.points:
                own = costs[self._parts.subproblems[number].copies]
                block_bounds[number] = min(own @ point for point in answer.points)
        block_bounds -= losses
        bound = self.lagrangian.bound(prices, block_bounds, self.restriction, weight)
        return Evaluation(prices, bound, block_bounds), points + rays

    def _answers(self, costs: Floats, allowed: float, context: Context) -> dict[int, BlockAnswer]:
        def own(number: int) -> Floats:
            return costs[self._parts.subproblems[number].copies]

        def price(number: int) -> BlockAnswer:
            if context.stopped:
                return BlockAnswer([])
            most_work = allowed * self._shares[number]
            return self.pricers[number].minimise(own(number), most_work, guess=self.is_guessing)

        def priced(numbers: list[int]) -> dict[int, BlockAnswer]:
            is_slow = self._block_work > 5e-4 and self._block_work * len(numbers) > _WORTH_THREADS
            is_shared = is_slow and len(numbers) > 1
            answers = context.map(price, numbers) if is_shared else map(price, numbers)
            return dict(zip(numbers, answers, strict=True))

        self.pricers.compile_slow_blocks(self.work, context)
        numbers, answers = np.flatnonzero(self.restriction.left).tolist(), {}
        if self.is_guessing and self._block_work > _WORTH_SKIPPING and len(numbers) >= 2 * _TURNS:
            # Only some blocks are priced, while that finds better points than those known.
            known = {number: self.pricers[number].best_known(own(number)) for number in numbers}
            answers = priced(numbers[self.calls % _TURNS :: _TURNS])
            if any(_beats(answers[n], known[n], own(n)) for n in answers):
                recalled = {n: BlockAnswer([p]) for n, p in known.items() if p is not None}
                answers = recalled | answers
        answers |= priced([number for number in numbers if number not in answers])
        spent = [answer.work for answer in answers.values() if answer.work]
        self._block_work = sum(spent) / max(len(spent), 1)
        self.work, self.calls = self.work + sum(spent), self.calls + 1
        self.is_exact = all(answer.is_exact for answer in answers.values())
        return answers


def _beats(answer: BlockAnswer, known: Floats | None, costs: Floats) -> bool:
    if known is None or not answer.points:
        return False
    return bool(costs @ (known - answer.points[-1]) > 1e-6 * abs(costs) @ abs(known))
