"""One two-stage model in statements that some solver does not take, and random ones."""

from dataclasses import replace

import numpy as np

from decomp_framework import Matrix, Model, read_matrix
from decomp_framework.toolkit.models import Indicator, SpecialParts
from formats.samples import result_for

INF = np.inf

DEPOTS = """\
Minimize
 cost: 9 p + 6 q + 2 s + 5 t + 3 u + 4 v
Subject To
 east: s + t >= 5
 east_p: s - 4 p <= 0
 east_q: t - 7 q <= 0
 west: u + v >= 3
 west_p: u - 2 p <= 0
 west_q: v - 7 q <= 0
 open: p + q >= 1
Binaries
 p q
End
"""


def depots(path):
    """The result for a file with one of the statements. An SOS is in the east."""
    matrix = read_matrix(path)
    rows = [0, 0, 0, 1, 1, 1, -1, 0][: matrix.rows]
    return replace(result_for(matrix, rows, [-1, -1, 0, 0, 1, 1]), source=str(path))


def _with(*changes):
    text = DEPOTS
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


# By kind: the text, and its optimum.
STATEMENTS = {
    "plain": (DEPOTS, 38),
    "indicator": (_with("s - 4 p <= 0", "p = 0 -> s <= 0", "Bin", "Bounds\n s <= 4\nBin"), 38),
    "indicator-equation": (
        _with("t - 7 q <= 0", "q = 1 -> t - s = 1", "s + t >= 5", "s + t = 5"),
        44,
    ),
    "semi-continuous": (_with("Bin", "Bounds\n 3 <= t <= 7\nSemi-continuous\n t\nBin"), 43),
    "range": (_with("u + v >= 3", "3 <= u + v <= 8"), 38),
    "constant": (_with("4 v\n", "4 v - 2.5\n"), 35.5),
    "brackets": (_with(" s ", " ship[a,1] ", "east_p", "cap[a,1]"), 38),
    "numbered-rows": (_with("east:", "1.1:", "west:", "2.1:", "open", "3"), 38),
    "keyword-rows": (_with("east:", "BLOCKED:", "west:", "1st-west:", "open", "MASTERCONSS"), 38),
    "unnamed-row": (_with("west: ", ""), 38),
    "lazy-row": (_with(" open:", "Lazy Constraints\n open:"), 38),
    "umlaut": (_with(" t ", " tür ", "west:", "süd:"), 38),
    "byte-order-mark": ("\ufeff" + DEPOTS, 38),
}
WITH_SOS = _with("End", "SOS\n pair: S1:: s:1 t:2\nEnd")
QUADRATIC = _with("4 v\n", "4 v + [ 2 s^2 ] / 2\n")
UNBOUNDED_INDICATOR = _with("s - 4 p <= 0", "p = 0 -> s <= 0")


def switched(seed, *, bounded=True, linked_by_rows=True):
    """A result for a feasible model with indicators and semi-continuous columns anywhere.

    Unless it is `bounded`, some bounds are too large for a big M.
    """
    rng = np.random.default_rng(seed)
    columns = np.array([0, 0, 0, 1, 1, 1, -1, 0, 1, -1])
    rows = np.array([0, 0, 0, 1, 1, 1, -1, -1])
    is_binary = np.arange(len(columns)) >= 7
    if not linked_by_rows:
        columns[is_binary] = -1
    allowed = (rows[:, None] == columns) | (columns < 0) | ((rows[:, None] < 0) & linked_by_rows)
    dense = allowed * rng.choice([-2, -1, 0, 1, 2, 3], allowed.shape)
    point = np.where(is_binary, rng.integers(0, 2, len(columns)), rng.integers(-4, 5, len(columns)))
    lower, upper = (point + way * rng.integers(1, 4, len(columns)) for way in (-1.0, 1.0))
    lower[is_binary], upper[is_binary] = 0, 1
    costs = rng.integers(-5, 6, len(columns)).astype(float)
    special = SpecialParts(semicontinuous=set(np.flatnonzero(lower > 0)[:2].tolist()))
    if not bounded:
        upper[~is_binary & (costs > 0)] = 1e5
    for row in rng.choice(len(rows), 3, replace=False).tolist():
        switch = int(rng.choice(np.flatnonzero(is_binary & allowed[row])))
        special.indicators[row], dense[row, switch] = Indicator(switch, int(rng.integers(2))), 0
    kinds = rng.integers(3, size=len(rows))
    sides = np.where(kinds == 0, -INF, dense @ point), np.where(kinds == 1, INF, dense @ point)
    integer = is_binary | (linked_by_rows & (rng.random(len(columns)) < 0.3))
    model = Model(costs, *sides, lower, upper, integer, special=special)
    return result_for(Matrix(dense, model=model), rows, columns)
