"""Effort, counted so that a seed repeats. One unit is about a second of one core."""

from decomp_framework import Model, Solution

PER_ENTRY = 0.9e-9
"""For each entry that compiled code touches."""
PER_CALL = 4e-5


def of_lp(found: Solution, rows: int, nonzeros: int) -> float:
    return 3e-4 + 1e-7 * nonzeros + found.iterations * (1e-5 + 5e-8 * rows + 2.5e-9 * nonzeros)


def of_mip(found: Solution, model: Model) -> float:
    size: int = model.coefficients.nnz + sum(model.shape)
    return 2e-3 + 8e-6 * size + 2e-4 * found.nodes + found.iterations * (1e-4 + 1.5e-8 * size)


def longest_seconds(allowed: float) -> float:
    """A MIP solver's root cannot be limited by work, so the clock ends one that is far too long."""
    return 1.0 + 3 * allowed
