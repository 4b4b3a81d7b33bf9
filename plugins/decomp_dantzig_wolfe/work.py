"""Effort, counted so that a seed repeats. One unit is about a second of one core."""

from decomp_framework import Model, Solution
from decomp_toolkit.arrays import Ints

PER_ENTRY = 0.9e-9
"""For each entry that compiled code touches."""
PER_ARC = 1e-9
"""For each arc of a diagram, in a shortest path."""
PER_NEW_ARC = 5e-8
PER_STATE_WORD = 2e-8
"""For each new arc too."""
PER_FORM = 1e-3
"""For restating a block, or for laying out its states."""
PER_CALL = 4e-5
PER_ROUND = 6e-4
PER_PRICER = 3e-4
NODES_PER_UNIT = 500


def of_lp(found: Solution, rows: int, nonzeros: int) -> float:
    return 3e-4 + 1e-7 * nonzeros + found.iterations * (1e-5 + 5e-8 * rows + 2.5e-9 * nonzeros)


def of_mip(found: Solution, model: Model) -> float:
    size: int = model.coefficients.nnz + sum(model.shape)
    return 2e-3 + 8e-6 * size + 2e-4 * found.nodes + found.iterations * (1e-4 + 1.5e-8 * size)


def least_of_mip(model: Model) -> float:
    """A guess, before the first solve."""
    return float(0.02 + 2e-5 * model.coefficients.nnz)


def guess_of_pricing(nonzeros: Ints) -> float:
    """For one solve of each of these blocks, before any has been tried."""
    return float((1e-4 + 4e-7 * nonzeros**1.5).sum())


def of_entering(nonzeros: int) -> float:
    """For reformulating a model."""
    return 0.004 + 1e-6 * nonzeros


def of_overrun(estimate: float, seconds: float) -> float:
    """A MIP solver's cuts and heuristics go uncounted, so a slow solve pays by the clock."""
    return seconds if seconds > 0.3 + 3 * estimate else estimate
