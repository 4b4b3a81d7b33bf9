"""Small files from which some solver reads another model than decomp does."""

from typing import NamedTuple


class Case(NamedTuple):
    suffix: str
    text: str
    solver: str
    """One that reads it differently, without an error."""
    note: str


def mps(solver, note, *, head="", rows="", columns="", tail="", bounds=()):
    lines = "".join(
        f" {kind} bnd       {rest}\n" for kind, rest in (b.split(" ", 1) for b in bounds)
    )
    lines = lines and f"BOUNDS\n{lines}"
    text = (
        f"NAME          t\n{head}ROWS\n N  obj\n L  c\n{rows}COLUMNS\n"
        f"    x         obj       1              c         2\n"
        f"    y         obj       1              c         1\n{columns}"
        f"RHS\n    rhs       c         10\n{lines}ENDATA\n{tail}"
    )
    return Case(".mps", text, solver, note)


def lp(solver, note, *, sense="Minimize", costs="x + y", row="x + y >= 1", tail=""):
    text = f"{sense}\n obj: {costs}\nSubject To\n c: 2 x + y <= 10\n d: {row}\n{tail}End\n"
    return Case(".lp", text, solver, note)


def entry(column, row, value):
    return f"    {column:<10}{row:<10}{value}\n"


def integer(lines):
    marker = "    m         'MARKER'                 '{}'\n".format
    return marker("INTORG") + lines + marker("INTEND")


CASES = [
    mps("highs", "line 12: .* given twice", bounds=["UP x 0", "BV x"]),
    mps("scip", "given twice", bounds=["UP x 0", "BV x"]),
    mps("gurobi", "given twice", bounds=["LO x 2", "FR x"]),
    mps("highs", "negative upper bound", bounds=["UP x -2"]),
    mps("cplex", "without a lower bound", bounds=["SC x 5"]),
    mps("cplex", "SC bound without a value", bounds=["LO x 1", "SC x"]),
    mps(
        "highs",
        "SC on an integer",
        columns=integer(entry("z", "c", 1)),
        bounds=["LO z 1", "SC z 5"],
    ),
    mps("highs", "OBJNAME", head="OBJNAME\n    o\n", rows=" N  o\n", columns=entry("y", "o", 4)),
    mps("cplex", "below OBJSENSE", head="OBJSENSE MAX\n"),
    mps("highs", "below OBJSENSE", head="OBJSENS\n    MAX\n"),
    mps("highs", "repeated entries", columns=entry("y", "obj", 4)),
    mps("highs", "not consecutive", rows=" L  d\n", columns=entry("x", "d", 4)),
    mps("highs", "1e-9 or less", columns=entry("z", "c", 1e-10)),
    mps("highs", "1e20 or more", columns=entry("z", "obj", 1e21)),
    mps("gurobi", "Fortran", columns=entry("z", "c", "15D-1")),
    mps("scip", "fractions", bounds=["UP x 3/4"]),
    mps("highs", "named like a section", columns=entry("name", "c", 1)),
    mps("scip", "over two entries", rows=" L  d\n", columns="    z obj 1 c 2 d 3\n"),
    mps("highs", "after ENDATA", tail=f"QUADOBJ\n{entry('x', 'x', 2)}ENDATA\n"),
    mps("scip", "user cuts", rows="USERCUTS\n L  d\n", columns=entry("y", "d", 1)),
    lp("scip", "Maximise", sense="Maximise"),
    lp("cplex", "Integers", tail="Integers\n x\n"),
    lp("gurobi", "without blanks", costs="2x + 3y"),
    lp("gurobi", "without blanks", row="x-y >= 1"),
    lp("gurobi", "constant in the objective", costs="x + y + 3"),
    lp("cplex", "without / 2", costs="x + y + [ x ^ 2 ]"),
    lp("cplex", "such as e1", costs="x + y + 3 e1"),
    lp("highs", "line 5: .* constant on the left", row="x + y + 2 >= 1"),
    lp("gurobi", "fractions", row="3/4 x + y >= 1"),
    lp("gurobi", ">= twice", tail="Bounds\n 5 >= x >= 1\n"),
    lp("highs", "Free right after", tail="Bounds\n x <= 2\n x free\n"),
    lp("scip", "line 8: .* Free for a column", tail="Bounds\n 1 <= x <= 2\n x free\n"),
    lp("highs", "wider bounds", tail="Bounds\n -3 <= x <= 5\nBinaries\n x\n"),
    lp("cplex", "after Binaries", tail="Binaries\n x\nBounds\n x <= 0\n"),
]
AGREED = [
    mps("", "", head="OBJSENSE\n    MAX\n", bounds=["MI x", "UP x -2", "BV y"]),
    lp("", "", tail="Bounds\n x free\n x <= 2\n 0 <= y <= 1\nBinaries\n y\n"),
]


def summary(matrix):
    """What a reading holds, without the names and the order that solvers change."""
    model = matrix.model
    vectors = model.objective, model.column_lower, model.column_upper, model.integer
    rows = zip(model.row_lower, model.row_upper, model.coefficients.toarray(), strict=True)
    return (
        sorted(zip(*vectors, strict=True)),
        sorted((low, high, sorted(row[row != 0])) for low, high, row in rows),
        (model.offset, model.maximize, [term.value for term in model.special.terms(-1)]),
    )
