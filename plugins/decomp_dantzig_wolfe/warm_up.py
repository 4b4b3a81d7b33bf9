"""One call of each compiled block solver."""

import numpy as np

from decomp_framework import Model

from .block_solvers.diagrams.library import compiled_alone
from .block_solvers.interface import Block, BlockTask
from .block_solvers.knapsack import KnapsackBlock
from .block_solvers.small_mip import SmallMip


def warm_searches() -> None:
    task = _task()
    KnapsackBlock().minimise(task)
    SmallMip(task.block.model).minimise(task)


def warm_diagrams() -> None:
    task = _task()
    if diagram := compiled_alone(task.block.model):
        diagram.minimise(task)
        diagram.pruned(task, 0.0)


def _task() -> BlockTask:
    ones = np.ones(2)
    block = Model(-ones, ones[:1], ones[:1], 0 * ones, ones, ones > 0, coefficients=[ones])
    return BlockTask(Block(block), block.objective, block.column_lower, block.column_upper)
