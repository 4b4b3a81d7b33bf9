"""One small model in several formats, random models, and HiGHS as a second opinion."""

import highspy
import numpy as np
import scipy.sparse as sp
from hypothesis import strategies as st

from decomp_framework import Decomposition, Matrix, Model, Result, Status, make_problem

INF = np.inf

MPS = """\
* Two plants and a shared budget
NAME          plants
ROWS
 N  cost
 L  north
 G  mix
 E  south
 L  budget
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    a         cost                -3   north                2
    a         mix                  1   budget               1
    MARKER    'MARKER'                 'INTEND'
    b         cost                -1   north              1.5
    b         mix                 -1
    c         cost                -2   south                1
    c         budget               1
    d         south               -1
RHS
    rhs       north               10   south                1
    rhs       budget               6
BOUNDS
 UP bnd       a                    4
 UP bnd       d                    3
ENDATA
"""
LP = """\
\\ Two plants and a shared budget
Minimize
 cost: -3 a - b - 2 c
Subject To
 north: 2 a + 1.5 b <= 10
 mix: a - b >= 0
 south: c - d = 1
 budget: a + c <= 6
Bounds
 a <= 4
 0 <= d <= 3
Generals
 a
End
"""
DENSE = [[2, 1.5, 0, 0], [1, -1, 0, 0], [0, 0, 1, -1], [1, 0, 1, 0]]
MTX = """\
%%MatrixMarket matrix coordinate real general
% Two plants and a shared budget
4 4 8
1 1 2
2 1 1
4 1 1
1 2 1.5
2 2 -1
3 3 1
4 3 1
3 4 -1
"""
HB = """\
Two plants and a shared budget                                          PLANTS
             4             1             1             2
RUA                        4             4             8             0
(5I2)           (8I1)           (4E9.2)
 1 4 6 8 9
12412343
 2.00E+00 1.00E+00 1.00D+00 1.50E+00
-1.00E+00 1.00E+00 1.00E+00-1.00E+00
"""
DEC = "PRESOLVED\n0\nNBLOCKS\n2\nBLOCK 1\nnorth\nmix\nBLOCK 2\nsouth\nMASTERCONSS\nbudget\n"
ROW_BLOCKS, COLUMN_BLOCKS = [0, 0, 1, -1], [0, 0, 1, 1]

SPECIAL_MPS = """\
NAME special
OBJSENSE
    MAX
ROWS
 N obj
 L plain
 L switched
 L ball
USERCUTS
 G cut
LAZYCONS
 L late
COLUMNS
 x obj 1 plain 1
 x late 1
 y plain 1 switched 2
 z cut 1
 b obj 1
RHS
 rhs plain 4 ball 9
 rhs obj -5
BOUNDS
 BV bnd b
 SC bnd z 7
SOS
 S2 pair
    x 1
    z 2
QUADOBJ
 x x -2
 x y 3
QCMATRIX ball
 x x 1
 y z 2
 z y 2
INDICATORS
 IF switched b 1
ENDATA
"""
SPECIAL_LP = """\
Maximize
 obj: x + 0 y + 0 z + b + [ -2 x^2 + 6 x * y ] / 2 + 5
Subject To
 plain: x + y <= 4
 switched: b = 1 -> 2 y <= 0
 ball: [ x ^ 2 + 4 y * z ] <= 9
User Cuts
 cut: z >= 0
Lazy Constraints
 late: x <= 0
Bounds
 z <= 7
Binaries
 b
Semi-continuous
 z
SOS
 pair: S2:: x:1 z:2
End
"""

VECTORS = ("objective", "row_lower", "row_upper", "column_lower", "column_upper", "integer")


def facts(matrix):
    """Everything about a linear model, as plain values that `==` compares."""
    found = {"entries": matrix.csr.toarray().tolist()}
    found |= {"rows": list(matrix.row_names), "columns": list(matrix.column_names)}
    if model := matrix.model:
        found |= {name: getattr(model, name).tolist() for name in VECTORS}
        found |= {"offset": model.offset, "maximize": model.maximize}
    return found


def touched(matrix):
    """For each row name, the names of its columns."""
    return {
        name: {matrix.column_names[column] for column in np.flatnonzero(row)}
        for name, row in zip(matrix.row_names, matrix.csr.toarray(), strict=True)
    }


def result_for(matrix, rows, columns):
    found = Decomposition(matrix, rows, columns)
    problem = make_problem(matrix, found.blocks, load="loose", allow_empty_blocks=True)
    return Result(Status.FEASIBLE, found, problem=problem)


def in_highs(path):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    solver.setOptionValue("mip_heuristic_run_feasibility_jump", False)  # slow to start
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    return solver


def highs_facts(solver):
    solver.ensureColwise()
    lp = solver.getLp()
    stored, shape = lp.a_matrix_, (lp.num_row_, lp.num_col_)
    entries = sp.csc_array((stored.value_, stored.index_, stored.start_), shape, float)
    integer = [kind == highspy.HighsVarType.kInteger for kind in lp.integrality_]
    vectors = lp.col_cost_, lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_
    return {
        "entries": entries.toarray().tolist(),
        "rows": lp.row_names_,
        "columns": lp.col_names_,
        **dict(zip(VECTORS, map(list, [*vectors, integer or [False] * shape[1]]), strict=True)),
        "offset": lp.offset_,
        "maximize": lp.sense_ == highspy.ObjSense.kMaximize,
    }


def optimum(path):
    solver = in_highs(path)
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue()


@st.composite
def models(draw, ranged=True):
    """Any small model. Its numbers are eighths, so that no sum or text rounds them."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    rows, columns = draw(st.integers(1, 7)), draw(st.integers(1, 7))

    def eighths(*shape):
        return rng.integers(-40, 40, shape) / 8 * (rng.random(shape) < 0.6)

    def sides(count, kinds, step=1):
        low, kind = eighths(count) * step, rng.choice(kinds, count)
        high = low + (kind == "both") * rng.integers(1, 9, count)
        return np.where(np.isin(kind, ["upper", "free"]), -INF, low), np.where(
            np.isin(kind, ["lower", "free"]), INF, high
        )

    def names(start, count):
        tails = ["", "_a_rather_long_name", "(1,2)", ".$#", "e5"]
        return [f"{start}{at}{rng.choice(tails)}" for at in range(count)]

    kinds = ["lower", "upper", "fixed"]
    model = Model(
        eighths(columns),
        *sides(rows, kinds + ["both"] * ranged),
        *sides(columns, [*kinds, "both", "free"], 8),
        rng.random(columns) < 0.4,
        float(eighths(1)[0]),
        draw(st.booleans()),
    )
    return Matrix(
        eighths(rows, columns),
        row_names=names("r", rows),
        column_names=names("x", columns),
        model=model,
    )


@st.composite
def solvable_arrowheads(draw):
    """A result for a shuffled, feasible and bounded MIP in arrowhead form."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    blocks = draw(st.integers(1, 3))
    rows, columns = (
        rng.permutation(np.append(np.arange(blocks), rng.integers(-1, blocks, extra)))
        for extra in (4, 6)
    )
    columns[rng.integers(len(columns))] = -1
    allowed = (rows[:, None] == columns) | (rows[:, None] < 0) | (columns < 0)
    dense = allowed * rng.integers(-4, 5, allowed.shape)
    point = rng.integers(-2, 3, len(columns))
    model = Model(
        rng.integers(-5, 6, len(columns)).astype(float),
        dense @ point - rng.choice([0, 1.5, INF], len(rows)),
        dense @ point + rng.choice([0, 2.5], len(rows)),
        point - rng.choice([0.0, 3], len(columns)),
        point + rng.choice([1.0, 4], len(columns)),
        rng.random(len(columns)) < 0.4,
        2.5,
        draw(st.booleans()),
    )
    return result_for(Matrix(dense, model=model), rows, columns)
