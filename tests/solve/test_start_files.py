"""Starts as solvers and people write them, and the completion of a partial one."""

import json
import math

import highspy
import numpy as np
import pytest

from block_mips import INF, mip
from decomp_framework import DecompWarning, InputError, Matrix
from decomp_framework.toolkit.files import write_matrix
from decomp_solve import solve
from decomp_solve.files.starts.reading import read_start

pytestmark = pytest.mark.filterwarnings("error::decomp_framework.DecompWarning")

VALUES = {"vans": 1500, "load(north,tuesday)": 0.125, "spare": 0, "drift": -2.5}


def model_of(integer):
    bare = mip(np.eye(4), np.ones(4), list(VALUES.values()), INF, INF, lowest=-9, integer=integer)
    return Matrix(bare.csr, name="fleet", column_names=list(VALUES), model=bare.model)


FLEET = model_of([True, False, True, False])


def read(tmp_path, name, text, matrix=FLEET):
    (tmp_path / name).write_text(text, encoding="utf-8")
    values, omits_zeros = read_start(tmp_path / name, matrix)
    return (np.nan_to_num(values) if omits_zeros else values).tolist()


def lines(pattern, *, zeros=True):
    pairs = enumerate(VALUES.items())
    return "".join(pattern.format(at, name, x) + "\n" for at, (name, x) in pairs if x or zeros)


GUROBI = [{"VarName": name, "X": str(x)} for name, x in VALUES.items() if x]
FILES = {
    "cbc.sol": "Stopped on time - objective value 9\n" + lines("  {} {}  {}  1", zeros=False),
    "cbc-rows.txt": "Optimal - objective value 9\n 0 r0 7 0\n 1 r1 7 0\n" + lines("** {} {} {} 0"),
    "scip.sol": "solution status: optimal\nobjective value: 9\nindslack_r0 4 (obj:0)\n"
    + lines("{1}   {2} \t(obj:1)", zeros=False),
    "gurobi.sol": "# Objective value = 9\n" + lines("{1} {2}") + "MPS_Rgr1 3\nRgr2 1\n",
    "gurobi.mst": "# MIP start\n" + lines("{1} {2}"),
    "gurobi.json": json.dumps({"SolutionInfo": {"Status": 2}, "Vars": GUROBI}),
    "cplex.mst": '<?xml version="1.0" encoding="UTF-8"?>\n<CPLEXSolutions><CPLEXSolution>'
    + '<header writeLevel="3"/><variables>'
    + lines('<variable name="{1}" index="{0}" value="{2}"/>', zeros=False)
    + "</variables></CPLEXSolution><CPLEXSolution/></CPLEXSolutions>",
    "xpress.slx": "NAME fleet\n" + lines(" C {1} {2}") + " S r0 0\nENDATA\n",
    "mapping.json": json.dumps(VALUES),
    "typed.txt": "Last week's plan\n" + lines("{1} = {2}"),
    "bare.csv": lines('"{1}",{2}'),
    "title.csv": "Plan 2031,\n,\nVariable,Level\n" + lines('"{1}",{2}') + ",\n",
    "indexed.csv": ",name,cost,value\n" + lines('{0},"{1}",7,{2}'),
    "swapped.csv": "value,name\n" + lines('{2},"{1}"'),
    "wide.csv": 'vans,"load(north,tuesday)",spare,drift\n1500,0.125,0,-2.5\n',
    "grouped.csv": 'vans,"1,500.00"\n"load(north,tuesday)",.125\nspare,FALSE\ndrift,\u22122.5\n',
    "german.csv": "sep=;\nName;Wert\n"
    + "vans;1.500,0\nload(north,tuesday);0,125\nspare;0\ndrift;-2,5\n",
    "dots.csv": lines("{1};{2}"),
    "tabs.txt": "name\tvalue\tremark\n" + lines("{1}\t{2}\tas before"),
}


@pytest.mark.parametrize("name", FILES)
def test_each_dialect_gives_the_same_values(tmp_path, name):
    assert read(tmp_path, name, FILES[name]) == list(VALUES.values())


@pytest.mark.parametrize("integer", [False, FLEET.model.integer], ids=["lp", "mip"])
def test_each_style_of_highs_is_read(tmp_path, integer):
    write_matrix(model_of(integer), tmp_path / "fleet.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "fleet.mps"))
    highs.run()
    for style in range(-1, 5):
        highs.writeSolution(str(tmp_path / "out"), style)
        text = (tmp_path / "out").read_text()
        assert read(tmp_path, "highs.sol", text) == list(VALUES.values()), text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('name,value\nvans,"1,500"\n', "line 2: '1,500' is ambiguous: it could be 1500 or 1.5"),
        ("name;value\nvans;1.500\ndrift;0,5\n", "line 2: '1.500' is ambiguous"),
        ("vans;1.500\n", "line 1: '1.500' is ambiguous"),
        ("vans;1,500\ndrift;0.5\n", "line 1: '1,500' is ambiguous"),
        ("name,value\nvans,1,500\n", "line 2: 'vans' has more than one number"),
        ("vans,1,500\n", "line 1: 'vans' has more than one number"),
        ("vans,1\ndrift,a few\n", "line 2: expected a name and a number, not 'a few'"),
        ("vans,1\nvans,2\n", "line 2: 'vans' has two different values"),
        ("sep=;\nname;value\nbuses;0,5\n", "line 3: 'buses' is no column of fleet"),
        ("name,value\nvans,\n", "it holds no solution"),
    ],
)
def test_a_table_in_doubt_is_refused_with_its_line(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, "start.csv", text)


@pytest.mark.parametrize("text", ["vans,1.125\n", "vans;1,125\n", "vans;1.125\ndrift;0.5\n"])
def test_three_decimals_are_no_thousands_after_the_file_s_own_mark(tmp_path, text):
    assert read(tmp_path, "start.csv", text)[0] == 1.125


def test_a_table_leaves_out_what_is_unknown_and_a_stranger_gets_a_note(tmp_path):
    with pytest.warns(DecompWarning, match="line 3: 'Total' is no column of fleet, so it is skip"):
        values = read(tmp_path, "start.csv", "vans,3\nspare,\nTotal,3\n")
    assert values[0] == 3 and np.isnan(values[1:]).all()


def first_objective(start):
    """Of a model that needs c0 or c1, and c1 or c2, where c1 is the best on its own."""
    cover = mip([[1, 1, 0], [0, 1, 1]], [2, 3, 2], 1, INF, 1)
    steps = solve(cover, start=start, strategies="plain", threads=1).history
    return [step["objective"] for step in steps if step["strategy"] == "start"][-1:]


@pytest.mark.parametrize("start", [{"c0": 1}, [math.nan, 0, math.nan]])
def test_a_partial_start_is_completed(start):
    assert first_objective(start) == [4]


def test_a_solver_s_file_that_is_partial_after_all_is_completed(tmp_path):
    (tmp_path / "cut.sol").write_text("=obj= 4\nc0 1\n")
    with pytest.warns(DecompWarning, match="breaks the row r1. Only its integer values are used"):
        assert first_objective(tmp_path / "cut.sol") == [4]


def test_a_partial_start_without_a_completion_is_not_used():
    with pytest.warns(DecompWarning, match="leaves out 1 column, and no completion was found. It"):
        assert first_objective({"c0": 0, "c1": 0}) == []
