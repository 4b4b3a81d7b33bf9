"""Blocks with nasty numbers around a planted point, which no bound or cut may exclude.

PYTHONPATH=tests python tests/dantzig_wolfe/fuzz.py BLOCKS MODELS [FIRST_SEED]
"""

import sys

import numpy as np
import scipy.sparse as sp

from block_mips import INF, Case, mip
from decomp_dantzig_wolfe import tighten
from decomp_dantzig_wolfe.block_solvers.pricer import BlockPricer
from decomp_framework import BORDER, Context, Settings
from decomp_toolkit.arrays import smallest_size
from decomp_toolkit.numerics.bounds import with_implied_bounds
from decomp_toolkit.numerics.scaling import is_well_scaled

CONTEXT = Context(Settings(threads=1))


def numbers(random, shape):
    """Short decimals. In most draws, some or all are scaled by 1e-7 to 1e7."""
    plain = random.integers(1, 200, shape) / random.choice([1, 10]) * random.choice([-1, 1], shape)
    is_scaled = random.random(shape) < random.choice([0, 0.2, 0.2, 1])
    return np.where(is_scaled, plain / 20 * 10.0 ** random.integers(-7, 8, shape), plain)


def planted_columns(random, count):
    """Bounds, integrality, and a point within them."""
    integer = random.random(count) < random.choice([0.6, 1])
    width = random.choice([1, 1, 4, 100, 10**4, 10**6], count)
    lower = np.where(random.random(count) < 0.2, -width, 0.0)
    point = lower + width * np.clip(random.uniform(-0.3, 1.3, count), 0, 1)
    point = np.where(integer, point.round(), point.round(3))
    upper = np.where(random.random(count) < 0.1, INF, lower + width)
    return np.where(random.random(count) < 0.03, -INF, lower), upper, integer, point


def planted_sides(random, a, point):
    """Half are equations, and most others are tight too."""
    activity, kind = a @ point, random.integers(0, 4, len(a))
    room = abs(a).max(axis=1) * random.choice([0, 0, 0.7], len(a)) * (kind > 1)
    return np.where(kind == 2, -INF, activity - room), np.where(kind == 3, INF, activity + room)


def coefficients(random, rows, columns):
    a = numbers(random, (rows, columns)) * (random.random((rows, columns)) < 0.8)
    a[:, 0] += a[:, 0] == 0
    a[0] += a[0] == 0
    return a


def planted_block(seed):
    random = np.random.default_rng(seed)
    a = coefficients(random, random.integers(1, 4), random.integers(2, 8))
    lowest, highest, integer, point = planted_columns(random, a.shape[1])
    costs, sides = numbers(random, a.shape[1]), planted_sides(random, a, point)
    return mip(a, costs, *sides, highest, lowest=lowest, integer=integer).model, point


def planted_case(seed):
    random = np.random.default_rng(seed)
    shapes = [(random.integers(1, 3), random.integers(2, 6)) for _ in range(random.integers(2, 4))]
    inner = sp.block_diag([coefficients(random, *shape) for shape in shapes]).toarray()
    a = np.vstack([inner, coefficients(random, random.integers(1, 3), inner.shape[1])])
    lowest, highest, integer, point = planted_columns(random, a.shape[1])
    costs, sides = numbers(random, a.shape[1]), planted_sides(random, a, point)
    labels = np.full(len(a), BORDER)
    labels[: len(inner)] = np.repeat(np.arange(len(shapes)), [rows for rows, _ in shapes])
    return Case(mip(a, costs, *sides, highest, lowest=lowest, integer=integer), labels), point


def passes(bound, costs, point):
    return bound > costs @ point + 1e-6 * (abs(costs) @ abs(point) + 1)


def block_fault(seed):
    block, point = planted_block(seed)
    narrowed = with_implied_bounds(block)
    doubt = 1e-9 * (1 + abs(point))
    if ((point < narrowed.column_lower - doubt) | (point > narrowed.column_upper + doubt)).any():
        return "an implied bound excludes the point"
    random = np.random.default_rng(seed)
    pricer = BlockPricer.of(narrowed, smallest_size(block.objective), CONTEXT)
    # Costs that pull towards the point leave a false bound no room.
    at_lower, at_upper = point == block.column_lower, point == block.column_upper
    pulling = abs(block.objective) * (1.0 * at_lower - at_upper)
    for costs in (block.objective, pulling, numbers(random, len(point))):
        bound = pricer.minimise(costs, random.choice([0.001, 0.03])).bound
        if passes(bound, costs, point):
            return f"the bound {bound} passes the point's {costs @ point}"
    return None


def model_fault(seed):
    case, point = planted_case(seed)
    tight = tighten(case.matrix, case.decomposition, always=True, threads=1, effort="fast")
    if "model is infeasible" in tight.message + tight.result.message:
        return tight.result.message
    bound, details = tight.result.objective_bound, tight.result.details
    # On other models the root's bound is given as the solver's claim, with a warning.
    root = details["root_bound"] if is_well_scaled(case.model) else None
    for value in (bound and bound.value, tight.bound, details["lp_bound"], root):
        if value is not None and passes(value, case.model.objective, point):
            return (
                f"{value} passes the point's {case.model.objective @ point}: {tight.result.message}"
            )
    copy, cuts = tight.matrix.model, slice(case.matrix.rows, None)
    for row, side in zip(copy.coefficients.toarray()[cuts], copy.row_lower[cuts], strict=True):
        if passes(side, row, point):
            return f"a cut with the side {side} excludes the point's {row @ point}"
    return None


if __name__ == "__main__":
    blocks, models, first = [*map(int, sys.argv[1:]), 0][:3]
    faults = 0
    for find, count in ((block_fault, blocks), (model_fault, models)):
        for seed in range(first, first + count):
            if fault := find(seed):
                faults += 1
                print(find.__name__, seed, fault, flush=True)
    print(f"{blocks} blocks, {models} models, {faults} faults")
    sys.exit(bool(faults))
