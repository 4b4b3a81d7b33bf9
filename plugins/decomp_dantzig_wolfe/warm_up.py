"""One call of each compiled pricer."""

import numpy as np

from decomp_framework import Model

from .block_solvers.knapsack import as_knapsack
from .block_solvers.small_mip import SmallMip


def warm_pricers() -> None:
    ones = np.ones(2)
    block = Model(-ones, ones[:1], ones[:1], 0 * ones, ones, ones > 0, coefficients=[ones])
    SmallMip(block).minimise(block.objective, 1.0, np.inf, 1.0)
    if knapsack := as_knapsack(block, block.column_lower, block.column_upper):
        knapsack.minimiser(block.objective)
