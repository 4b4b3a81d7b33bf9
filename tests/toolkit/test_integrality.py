"""The proofs that a block's relaxation is integral, against the vertices of that relaxation."""

from itertools import combinations

import numpy as np
import pytest

from decomp_framework import Model
from decomp_framework.toolkit.models import Product, SpecialParts
from decomp_toolkit.numerics.integrality import plainly_integral

INF = np.inf


def model_of(rows, lower, upper, *, integer=True, least=0, most=1, **more):
    height, width = np.shape(rows)
    by_row = (np.broadcast_to(side, height) for side in (lower, upper))
    by_column = (np.broadcast_to(value, width) for value in (least, most, integer))
    return Model(np.zeros(width), *by_row, *by_column, coefficients=np.array(rows, float), **more)


def has_fractional_vertex(model):
    rows = np.vstack([model.coefficients.toarray(), np.eye(model.shape[1])])
    lower = np.r_[model.row_lower, model.column_lower]
    upper = np.r_[model.row_upper, model.column_upper]
    planes, sides = np.vstack([rows, rows]), np.r_[lower, upper]
    tight = np.array(list(combinations(np.flatnonzero(np.isfinite(sides)), model.shape[1])))
    tight = tight[np.abs(np.linalg.det(planes[tight])) > 1e-9]
    points = np.linalg.solve(planes[tight], sides[tight][..., None])[..., 0]
    activity = points @ rows.T
    vertices = points[((activity >= lower - 1e-9) & (activity <= upper + 1e-9)).all(axis=1)]
    return bool((np.abs(vertices - vertices.round())[:, model.integer] > 1e-7).any())


def random_model(rng, switch):
    height, width = rng.integers(1, 5), rng.integers(2, 5)
    rows = rng.choice([0, 1, -1], (height, width), p=[0.4, 0.35, 0.25]).astype(float)
    if switch:
        rows[:, 0] *= -rng.integers(1, 4, height)
        side, most = rng.choice([0, 0, 0, 0, 0, 1], height), rng.choice([1, 2, 3, INF], width)
        integer, most[0] = np.arange(width) < rng.choice([1, 1, 1, 2]), 1
    else:
        rows *= rng.choice([1, 1, 1, 2], (height, 1)) + (rng.random(rows.shape) < 0.03)
        side, integer = rng.choice([0, 1, 1, 2], height), rng.random(width) < 0.8
        most = rng.choice([1, 2, 1.5, INF], width, p=[0.6, 0.2, 0.05, 0.15])
    sense = rng.integers(0, 4, height)
    lower, upper = np.where(sense < 2, side, -INF), np.where(sense > 0, side, INF)
    least = rng.choice([0, -1], width, p=[0.9, 0.1])
    return model_of(rows, lower, upper, integer=integer, least=least, most=most)


@pytest.mark.parametrize("switch", [False, True])
def test_a_proof_is_never_wrong(switch):
    rng, proved, fractional = np.random.default_rng(0), 0, 0
    for _ in range(300):
        model = random_model(rng, switch)
        kept = model.part(np.arange(model.shape[0]), model.coefficients.toarray().any(axis=0))
        if kept.shape[1]:
            claim = plainly_integral(model, np.zeros(model.shape[0], int))[0]
            truth = not has_fractional_vertex(kept)
            assert truth or not claim
            proved, fractional = proved + claim, fractional + (not truth)
    assert min(proved, fractional) > 30


SWITCHED = {"integer": [0, 0, 1], "most": [5, INF, 1]}


@pytest.mark.parametrize(
    ("integral", "rows", "lower", "upper", "more"),
    [
        (True, [[2, 3]], 0, 4, {"integer": False}),
        (True, [[3, 3, -3]], 3, 3, {}),
        (True, [[1, -1, 0], [-1, 0, 1], [0, 1, -1]], [1, 0, -1], [1, 0, -1], {}),  # a flow
        (True, [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]], 1, 1, {}),  # a matching
        (True, [[1, 0, 0, -1], [0, 1, 0, -1], [0, 0, 1, -1]], -INF, 0, {}),
        (True, [[2, 3]], -INF, 5, {}),  # the bounds imply it
        (True, [[1, 2, -5]], -INF, 0, SWITCHED),
        (False, [[1, 2, -6]], -INF, 0, SWITCHED),
        (False, [[2, 3]], -INF, 4, {}),
        (False, [[2, 2]], -INF, 3, {}),
        (False, [[1, 1, 0], [0, 1, 1], [1, 0, 1]], -INF, 1, {}),  # an odd cycle
        (False, [[1, 1]], 1, 1, {"special": SpecialParts(semicontinuous={0})}),
        (False, [[1, 1]], 1, 1, {"special": SpecialParts(products={0: [Product(0, 1, 1.0)]})}),
    ],
)
def test_the_usual_kinds_of_block(integral, rows, lower, upper, more):
    model = model_of(rows, lower, upper, **more)
    assert plainly_integral(model, [0] * len(rows)).tolist() == [integral]


def test_blocks_that_share_a_column_are_judged_apart():
    model = model_of([[1, 1, 0], [0, 1, 1], [1, 0, 1], [2, 3, 0]], -INF, [1, 1, 1, 4])
    assert plainly_integral(model, [0, 0, 1, 2], 4).tolist() == [True, True, False, True]
    assert plainly_integral(model, [0, 0, 0, -1]).tolist() == [False]
    assert plainly_integral(model, [-1] * 4).tolist() == []
