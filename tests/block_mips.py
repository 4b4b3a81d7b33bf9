"""Small MIPs with blocks, and their bounds by enumeration and by SciPy."""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from decomp_framework import BORDER, Decomposition, Matrix, Model

INF = np.inf


class Case(NamedTuple):
    matrix: Matrix
    labels: np.ndarray

    @property
    def model(self):
        return self.matrix.model

    @property
    def sign(self):
        return -1 if self.model.maximize else 1

    @property
    def decomposition(self):
        columns = np.zeros(self.matrix.columns, int)
        for column, entries in enumerate(self.model.coefficients.toarray().T):
            touched = set(self.labels[entries != 0]) - {BORDER}
            columns[column] = touched.pop() if len(touched) == 1 else BORDER if touched else 0
        return Decomposition(self.matrix, self.labels, columns)


def mip(a, costs, lower, upper, highest, *, lowest=0, integer=True, **more):
    a = np.array(a, float)
    rows, columns = a.shape
    sides = (np.broadcast_to(side, rows).astype(float) for side in (lower, upper))
    bounds = (np.broadcast_to(side, columns).astype(float) for side in (lowest, highest))
    model = Model(costs, *sides, *bounds, np.broadcast_to(integer, columns).copy(), **more)
    return Matrix(sp.csr_array(a), model=model)


def random_case(seed, *, mixed=False):
    """Feasible, since its sides are drawn around a point. Some have twins or a linking column."""
    random = np.random.default_rng(seed)
    blocks, width, height = random.integers(2, 4), random.integers(2, 4), random.integers(1, 3)
    twins, linking = random.random() < 0.3, int(random.random() < 0.4)

    def per_block(low, high, shape, tail):
        parts = [random.integers(low, high, shape) for _ in range(blocks)]
        parts = parts[:1] * blocks if twins else parts
        return np.concatenate([*parts, random.integers(low, high, tail)], axis=-1)

    inner = per_block(2, 9, (height, width), (height, linking))
    inner = inner * per_block(0, 5, (height, width), (height, linking)).clip(0, 1).choose([-1, 1])
    owner = np.r_[np.repeat(np.arange(blocks), width), [BORDER] * linking]
    a = np.vstack([inner * np.isin(owner, [block, BORDER]) for block in range(blocks)])
    a = np.vstack([a, per_block(-2, 5, (2, width), (2, linking))])
    lowest = -per_block(0, 5, width, linking).clip(3, 4) + 3
    highest = lowest + per_block(0, 4, width, linking).clip(1, 2)
    activity = a @ np.clip(per_block(-1, 2, width, linking), lowest, highest)
    room = random.integers(0, 5, len(a))
    kind = random.integers(0, 5, len(a))
    if twins:
        room[:-2], kind[:-2] = np.tile(room[:height], blocks), np.tile(kind[:height], blocks)
    lower = np.where(kind < 3, -INF, activity - room * (kind == 3))
    upper = np.where(kind == 3, INF, activity + room)
    costs = per_block(-9, 10, width, linking) / random.choice([1, 1, 7])
    integer = per_block(0, 3, width, linking) > 0 if mixed else True
    more = {"offset": float(random.integers(-5, 6)), "maximize": bool(random.integers(2))}
    matrix = mip(a, costs, lower, upper, highest, lowest=lowest, integer=integer, **more)
    return Case(matrix, np.r_[np.repeat(np.arange(blocks), height), BORDER, BORDER])


def with_costs(case, costs):
    model = replace(case.model, objective=costs)
    return Case(Matrix(model.coefficients, model=model), case.labels)


def cases(**kinds):
    return st.integers(0, 2**32).map(lambda seed: random_case(seed, **kinds))


def points_of(model, rows=slice(None), columns=slice(None)):
    """Every integer point of some rows, which touch only these columns."""
    ends = zip(model.column_lower[columns], model.column_upper[columns], strict=True)
    points = np.array(list(itertools.product(*(np.arange(low, high + 1) for low, high in ends))))
    activity = points @ model.coefficients.toarray()[rows][:, columns].T
    fits = (activity >= model.row_lower[rows]) & (activity <= model.row_upper[rows])
    return points[fits.all(axis=1)]


def solved(model, *, relaxed=False, costs=None):
    """The optimum in the model's own sense; with `costs`, their minimum."""
    sign = -1 if model.maximize and costs is None else 1
    for presolve in (False, True):  # SciPy's HiGHS now and then fails in one of the two
        found = milp(
            sign * model.objective if costs is None else costs,
            constraints=LinearConstraint(model.coefficients, model.row_lower, model.row_upper),
            bounds=Bounds(model.column_lower, model.column_upper),
            integrality=model.integer & (not relaxed),
            options={"mip_rel_gap": 0, "presolve": presolve},
        )
        if found.status == 0:
            break
    assert found.status == 0, found.message
    return sign * found.fun + (model.offset if costs is None else 0)


def blocks_of(case):
    a = case.model.coefficients.toarray()
    for block in range(case.labels.max() + 1):
        rows = np.flatnonzero(case.labels == block)
        yield block, rows, np.flatnonzero(a[rows].any(axis=0))


def hull_bound(case):
    """The LP in which each block's columns are a convex combination of all its points."""
    model, unit = case.model, np.eye(case.matrix.columns)
    ties, weights, sides = [], [], []
    for _, rows, columns in blocks_of(case):
        points = points_of(model, rows, columns)
        ties.append(np.vstack([unit[columns], np.zeros(len(unit))]))
        weights.append(np.vstack([-points.T, np.ones(len(points))]))
        sides += [0] * len(columns) + [1]
    equal = sp.hstack([sp.csr_array(np.vstack(ties)), sp.block_diag(weights)])
    extra = equal.shape[1] - len(unit)
    a = np.pad(model.coefficients.toarray(), [(0, 0), (0, extra)])
    limits = np.r_[model.row_upper, -model.row_lower]
    bounds = [*zip(model.column_lower, model.column_upper, strict=True), *[(0, None)] * extra]
    costs, kept = np.pad(case.sign * model.objective, (0, extra)), np.isfinite(limits)
    found = linprog(costs, np.vstack([a, -a])[kept], limits[kept], equal, sides, bounds)
    return case.sign * found.fun + model.offset


def lagrangian(case, bound):
    """What the multipliers of an `ObjectiveBound` prove, by their documented meaning."""
    model, sign, border = case.model, case.sign, case.labels == BORDER
    prices = sign * bound.row_multipliers * border
    left = sign * model.objective - model.coefficients.T @ prices
    priced = prices != 0
    total = prices[priced] @ np.where(prices > 0, model.row_lower, model.row_upper)[priced]
    shares = {(column, block): sign * cost for column, block, cost in bound.column_costs}
    for block, rows, columns in blocks_of(case):
        costs = np.array([shares.get((column, block), left[column]) for column in columns])
        left[columns] -= costs
        total += solved(model.part(rows, columns), costs=costs)
    pulled = abs(left) > 1e-9
    total += left[pulled] @ np.where(left > 0, model.column_lower, model.column_upper)[pulled]
    return sign * total + model.offset


def bin_packing(sizes, capacity, bins):
    """Columns bin by bin: its items, then whether it is used. The bins' rows come first."""
    fill = np.kron(np.eye(bins), [*sizes, -capacity])
    assign = np.tile(np.eye(len(sizes), len(sizes) + 1), bins)
    costs = np.tile([0] * len(sizes) + [1], bins)
    lower, upper = [-INF] * bins + [1] * len(sizes), [0] * bins + [1] * len(sizes)
    matrix = mip(np.vstack([fill, assign]), costs, lower, upper, 1)
    return Case(matrix, np.r_[np.arange(bins), [BORDER] * len(sizes)])
