"""Conflicts, judged by enumeration: the rows cannot all hold, and any fewer can."""

import itertools
import math

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog

from block_mips import INF, mip, random_case
from decomp_framework import BORDER, Context, Decomposition, Matrix, Settings, read_matrix
from decomp_framework.toolkit.models import Indicator, SpecialParts
from decomp_solve import Answer
from decomp_solve.conflicts import conflict_in_words, find_conflict, ray_by_name, ray_in_words
from decomp_solve.conflicts.propagation import suspects
from support import instance


def found(matrix, blocks=None, seconds=math.inf):
    return find_conflict(matrix, blocks, Context(Settings(threads=1)), seconds)


def named(matrix, rows=None, columns=None):
    return Matrix(matrix.csr, row_names=rows, column_names=columns, model=matrix.model)


def spoiled(seed, *, integer):
    """A feasible model, two of whose rows now ask for other values."""
    case, random = random_case(seed), np.random.default_rng(seed)
    model = case.model
    lower, upper = model.row_lower.copy(), model.row_upper.copy()
    for row in random.choice(len(lower), 2):
        lower[row] = upper[row] = min(lower[row], upper[row], key=abs) + random.integers(-6, 7)
    a, bounds = model.coefficients.toarray(), {"lowest": model.column_lower, "integer": integer}
    matrix = mip(a, model.objective, lower, upper, model.column_upper, **bounds)
    return matrix, Decomposition(matrix, case.labels, case.decomposition.column_blocks)


def can_hold(model, rows):
    a, lower, upper = model.coefficients[rows], model.row_lower[rows], model.row_upper[rows]
    bounds = np.transpose([model.column_lower, model.column_upper])
    if model.integer.all():
        points = itertools.product(*(np.arange(least, most + 1) for least, most in bounds))
        activities = (a @ np.array(list(points)).T).T
        return ((activities >= lower) & (activities <= upper)).all(axis=1).any()
    sides = np.append(upper, -lower)
    both = sp.vstack([a, -a]).toarray()[np.isfinite(sides)]
    return linprog(np.zeros(len(bounds)), both, sides[np.isfinite(sides)], bounds=bounds).success


@pytest.mark.parametrize("integer", [True, False])
def test_a_conflict_is_real_and_minimal_and_a_feasible_model_has_none(integer):
    sizes = set()
    for seed in range(24):
        matrix, blocks = spoiled(seed, integer=integer)
        conflict = found(matrix, blocks if seed % 3 else None)
        assert (conflict is None) == can_hold(matrix.model, np.arange(matrix.rows)), seed
        if conflict:
            rows = conflict.rows
            assert conflict.is_minimal and not can_hold(matrix.model, rows), seed
            assert all(can_hold(matrix.model, rows[rows != row]) for row in rows), seed
            assert conflict.block is None or (blocks.row_blocks[rows] == conflict.block).all()
            sizes.add(len(rows))
    assert sizes >= {1, 2, 3}


def crews(odd_one, total):
    """Each crew works 2 to 3 of 4 days. One has leave on the first three, if it is named."""
    names = ["ann", "bob", "cy", "di", "ed", "flo"]
    block = [[1, 1, 1, 1], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]
    a = sp.vstack([sp.block_diag([block] * 6), np.ones((1, 24))]).toarray()
    upper = [side for name in names for side in (3, *[int(name != odd_one)] * 3)]
    matrix = mip(a, np.ones(24), [*[2, 0, 0, 0] * 6, total], [*upper, INF], 1)
    kinds = ["days[{}]", *(f"free[{{}},{day}]" for day in range(3))]
    rows = [kind.format(name) for name in names for kind in kinds]
    matrix = named(matrix, [*rows, "cover"], [f"on[{n},{day}]" for n in names for day in range(4)])
    return matrix, Decomposition(matrix, [*np.arange(24) // 4, BORDER], np.arange(24) // 4)


def test_a_block_s_conflict_is_told_in_the_model_s_names():
    matrix, blocks = crews("cy", 0)
    conflict = found(matrix, blocks)
    rows = ["days[cy]", "free[cy,0]", "free[cy,1]", "free[cy,2]"]
    assert conflict.by_name(matrix) == {"rows": rows, "block": 2, "is_minimal": True}
    assert conflict_in_words(matrix, conflict).splitlines()[:3] == [
        "These 4 rows of block 2 (the names with `cy`) cannot all hold:",
        "  days[cy]: 2 <= on[cy,0] + on[cy,1] + (2 more) <= 3",
        "  free[cy,0]: on[cy,0] = 0",
    ]
    assert "perhaps fewer" in conflict_in_words(matrix, conflict._replace(is_minimal=False))


def test_a_conflict_across_the_border_has_no_block():
    matrix, blocks = crews(None, 23)
    conflict = found(matrix, blocks)
    assert (len(conflict.rows), conflict.block, conflict.rows[-1]) == (3, None, 24)
    assert "3 rows of the border and 2 blocks" in conflict_in_words(matrix, conflict)


def test_a_long_list_is_told_by_family_with_the_largest_side():
    a = np.vstack([np.eye(20), np.ones(20)])
    demands = [*[1] * 7, 900, *[1] * 12]
    matrix = mip(a, np.ones(20), [*demands, -INF], [*[INF] * 20, 918.5], INF, integer=False)
    matrix = named(matrix, [*(f"demand_{at}" for at in range(20)), "supply"])
    assert conflict_in_words(matrix, found(matrix)).splitlines()[1:] == [
        "  supply: c0 + c1 + (18 more) <= 918.5",
        "  demand_7: c7 >= 900  (one of 20, from demand_0 to demand_19)",
    ]


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (mip([[1, 2]], [1, 1], 7, INF, 2), "as its columns' bounds allow at most 6:"),
        (mip([[2, -2]], [1, 1], 1, 1, 9), "cannot hold in integers:\n  r0: 2 c0 - 2 c1 = 1"),
        (mip([[0, 0]], [1, 1], -INF, -1, 9), "give at least 0:\n  r0: 0 <= -1"),
        (mip([[1, 1]], [1, 1], 0, 9, 0.8, lowest=[0, 0.2]), "`c1` has no integer from its lower"),
    ],
)
def test_one_row_or_one_column_is_explained(matrix, words):
    assert words in conflict_in_words(matrix, found(matrix))


def test_propagation_names_only_the_chain_of_rows_behind_a_contradiction():
    """x_0 is at least 5, each x is at most the next, and x_4 is at most 3."""
    a = np.vstack([np.eye(9)[[0, 4]], (np.eye(9) - np.eye(9, k=1))[:8]])
    chain = mip(a, np.ones(9), [5, *[-INF] * 9], [INF, 3, *[0] * 8], INF, lowest=-INF).model
    assert suspects(chain, lambda: False).tolist() == [0, 1, 2, 3, 4, 5]
    assert suspects(chain.part(np.arange(1, 10), np.arange(9)), lambda: False) is None


def test_special_parts_never_make_a_false_conflict():
    off_or_large = SpecialParts(semicontinuous={0})
    assert not found(mip([[1]], [1], -INF, 1, 9, lowest=5, integer=False, special=off_or_large))
    only_if = SpecialParts(indicators={0: Indicator(1, 1)})
    assert not found(mip([[1, 0]], [1, 1], 5, INF, 1, special=only_if))


def test_without_time_nothing_is_claimed():
    assert found(*crews("cy", 0), seconds=0) is None


def test_a_ray_is_told_by_its_columns():
    columns = ["buy", "idle", *(f"sell[{at}]" for at in range(8))]
    matrix = named(mip([[1] * 10], np.ones(10), 0, INF, INF), None, columns)
    ray = np.array([-4, 1e-14, *[2] * 8])
    assert ray_by_name(matrix, ray) == {"buy": -1, **dict.fromkeys(columns[2:], 0.5)}
    assert ray_in_words(matrix, ray) == (
        "The objective improves without end as 8 columns `sell[*]` rise, and `buy` falls."
    )


def test_the_error_in_a_roster_is_found_with_its_block():
    matrix = read_matrix(instance("faulty/roster.mps.gz"))
    conflict = found(matrix).by_name(matrix)
    assert conflict["block"] is not None and len(conflict["rows"]) <= 100
    assert any(name.startswith("c_e_leave(7_") for name in conflict["rows"])


def test_the_page_lists_one_row_of_each_family_first(tmp_path):
    a = np.vstack([np.eye(30), np.ones(30)])
    matrix = mip(a, np.ones(30), [*[5] * 30, -INF], [*[INF] * 30, 1], INF, integer=False)
    matrix = named(matrix, [*(f"demand_{at}" for at in range(30)), "supply"])
    conflict = {"rows": list(matrix.row_names), "block": None, "is_minimal": False}
    Answer("infeasible", matrix, conflict=conflict).write(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert page.index("demand_0") < page.index("supply") < page.index("demand_1")
