"""What every block solver must do, as a pytest class to derive from. Needs the extra `testing`."""

from __future__ import annotations

import itertools
import math
import pickle
from collections.abc import Iterable, Iterator

import cloudpickle
import numpy as np

from decomp_framework import Context, Model, Settings
from decomp_toolkit.arrays import Floats
from decomp_toolkit.testing.suites import Suite

from .block_solvers.checking import checked_answer
from .block_solvers.interface import Block, BlockAnswer, BlockSolver, BlockTask

__all__ = ["BlockSolverSuite"]

_TASKS = 6
"""For each block."""
_MOST_ENUMERATED = 20_000


class BlockSolverSuite(Suite[BlockSolver]):
    """Its points keep the block's rows, and no point is below a minimum or bound that it claims.

    A solver for one kind of block overrides `blocks` with a few small ones of that kind.
    """

    _base = BlockSolver

    def blocks(self) -> Iterable[Block]:
        """By default, random blocks of bounded integer columns."""
        for seed in range(12):
            random, rows = np.random.default_rng(seed), 1 + seed % 3
            a = random.integers(1, 9, (rows, 5)) * random.choice([1, 1, -1], (rows, 5))
            lower, upper = random.choice([-1.0, 0.0], 5), random.choice([1.0, 2.0], 5)
            middle = a @ random.integers(0, 2, 5)
            sides = middle - random.choice([0, 3, math.inf], rows), middle + seed % 4
            model = Model(np.zeros(5), *sides, lower, upper, np.ones(5, bool), coefficients=a)
            yield Block(model, [f"x{at}" for at in range(5)], [f"r{at}" for at in range(rows)])

    def test_takes_some_block(self) -> None:
        assert any(self._answers(self.component)), "override `blocks` with some that it takes"

    def test_claims_nothing_false(self) -> None:
        for task, answer in self._answers(self.component):
            least = _minimum(task)
            room = 1e-6 * (1 + abs(least)) if math.isfinite(least) else 0.0
            assert answer.bound <= least + room, f"it claims {answer.bound}, above {least}"

    def test_reaches_a_strategy_s_process(self) -> None:
        assert any(self._answers(pickle.loads(cloudpickle.dumps(self.component))))

    def _answers(self, solver: BlockSolver) -> Iterator[tuple[BlockTask, BlockAnswer]]:
        """Each is checked as in a run, which raises for a point that breaks the block."""
        random, context = np.random.default_rng(0), Context(Settings(threads=1))
        for block in self.blocks():
            if (prepared := solver.prepare(block, context)) is None:
                continue
            for turn in range(_TASKS):
                costs = random.normal(0, 10, block.model.shape[1])
                bounds = _branched(block.model, turn // 2, random)
                task = BlockTask(block, costs, *bounds, turn != 1, seconds=1.0, prepared=prepared)
                if answer := checked_answer(solver, task):
                    yield task, answer


def _branched(model: Model, times: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """The bounds, with a few integer columns fixed at one end."""
    lower, upper = model.column_lower.copy(), model.column_upper.copy()
    fixable = np.flatnonzero(model.integer & np.isfinite(upper - lower))
    for column in random.permutation(fixable)[:times]:
        lower[column] = upper[column] = random.choice([lower[column], upper[column]])
    return lower, upper


def _minimum(task: BlockTask) -> float:
    """By enumeration, or for a larger or mixed block by the back end."""
    model = task.block.model
    if model.integer.all() and np.log(task.upper - task.lower + 1).sum() < np.log(_MOST_ENUMERATED):
        points = np.array(list(itertools.product(*map(np.arange, task.lower, task.upper + 1))))
        activity = points @ model.coefficients.T
        fits = (activity >= model.row_lower - 1e-9) & (activity <= model.row_upper + 1e-9)
        return float((points[fits.all(axis=1)] @ task.costs).min(initial=math.inf))
    solver = Context(Settings(threads=1)).backend().load(model, precise=True)
    solver.set_costs(task.costs, 0.0)
    solver.set_bounds(np.arange(model.shape[1]), task.lower, task.upper)
    return solver.solve().bound
