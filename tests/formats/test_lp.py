import pytest

from decomp_framework import DecompWarning, InputError
from formats.samples import INF, LP, MPS, facts, touched


def model(rows, rest=""):
    return f"Minimize\n obj: x\nSubject To\n{rows}\n{rest}End\n"


@pytest.mark.parametrize(
    "change",
    [
        str,
        lambda text: text.replace("Minimize", "MIN").replace("Subject To", "s.t."),
        lambda text: text.replace("Subject To", "such that").replace("Generals", "integers"),
        lambda text: text.replace(" ", "").replace("SubjectTo", "st"),
        lambda text: text.replace(" + ", "\n+\n").replace(" <= 10", "\n<=\n10"),
        lambda text: text.replace("<=", "=<").replace(">=", ">").replace(":", " :"),
        lambda text: (
            text.replace("2 a", "2 * a").replace("1.5 b", "15E-1b").replace("- d", "+ -1 d")
        ),
        lambda text: text.replace("2 a", "a + a").replace("= 1\n", "= 1 \\ a remark\n"),
        lambda text: text.replace("c - d = 1", "c \\* a remark *\\ - d + 2 = 3"),
        lambda text: text.replace("0 <= d <= 3", "3 >= d").replace("\n mix", " mix"),
    ],
)
def test_dialects_give_the_same_model_as_mps(read, change):
    assert facts(read(change(LP))) == facts(read(MPS))


def test_a_long_row_without_spaces(read):
    terms = "".join(f"+{at}e-1x{at}-1.5e+0y{at}" for at in range(1, 9))
    expected = [value for at in range(1, 9) for value in (at / 10, -1.5)]
    assert facts(read(model(f" 1st+2nd:{terms}>=-3")))["entries"] == [[0, *expected]]


@pytest.mark.parametrize(
    "name",
    ["y[1,2]", "y[a-b,c:d]", "y(1)_z", "y.1#2", "e", "e1", "größe", "free", "bin", "info", "inf"],
)
def test_odd_column_names(read, name):
    matrix = read(model(f" c: 2 x + 3 {name} >= 1", f"Bounds\n -1 <= {name} <= 4\n"))
    assert matrix.column_names == ["x", name]
    assert (facts(matrix)["entries"], matrix.model.column_upper[1]) == ([[2, 3]], 4)


@pytest.mark.parametrize("name", ["1R1", "1st-stage", "7", "c[1,2]", "end", "bounds", "inf"])
def test_odd_row_names(read, name):
    assert read(model(f" {name}: x >= 1")).row_names == [name]


def test_unnamed_rows_get_names_that_are_free(read):
    assert read(model(" x >= 1\n R1: x <= 2\n x <= 3")).row_names == ["R1_0", "R1", "R3"]


@pytest.mark.parametrize(
    ("row", "sides"),
    [("-1 <= x + 2 <= 5", (-3, 3)), ("5 >= x >= - 1", (-1, 5)), ("2 <= x <= inf", (2, INF))],
)
def test_ranged_rows(read, row, sides):
    found = read(model(f" c: {row}")).model
    assert (found.row_lower[0], found.row_upper[0]) == sides


@pytest.mark.parametrize(
    ("bound", "sides"),
    [
        ("x Free", (-INF, INF)),
        ("x = 2", (2, 2)),
        ("-Infinity <= x <= +inf", (-INF, INF)),
        ("x >= -1e30\n x <= 3", (-INF, 3)),
        ("-2 <= x\n y <= 1", (-2, INF)),
        ("-2 <= x\n free free", (-2, INF)),
        ("x <= 2\n x Free", (-INF, 2)),
        ("x = 2\n x Free", (-INF, INF)),
        ("x <= -1", (0, -1)),
    ],
)
def test_bounds(read, bound, sides):
    found = read(model(" c: x >= 1", f"Bounds\n {bound}\n")).model
    assert (found.column_lower[0], found.column_upper[0]) == sides


def test_each_bracket_keeps_its_row_and_sign(read):
    rows = " c: [ x * y ] - [ y * x ] + z >= 1\n d: [ ] + [ y ^ 2 - 2 z * x ] <= 1"
    assert touched(read(model(rows))) == {"c": {"z"}, "d": {"x", "y", "z"}}


def test_general_constraints_are_rows(read):
    functions = "General Constraints\n g: y = MAX ( x , z[1] , 2 )\n h: w = ABS ( y )\n"
    assert touched(read(model(" c: x >= 1", functions))) == {
        "c": {"x"},
        "g": {"x", "y", "z[1]"},
        "h": {"w", "y"},
    }


@pytest.mark.parametrize(
    "section",
    [
        "General Constraints\n g: y = NL : ( SIN , -1 , -1 )\n  ( VARIABLE , Z , 0 )\n",
        "General Constraints\n g: y = POLY ( 1 Z ^ 2 + 2 Z ^ 1 )\n",
        "General Constraints\n g: y = PWL ( Z ) : (0, 1) (1, 2)\n",
        "General Constraints\n g: ( FuncPieces=-1 PieceRatio=0.5 ) y = LOG_10 ( Z )\n",
        "General Constraints\n g:\n  y =\n  NORM\n  ( 2 ) ( x, Z\n ) \n",
        "Pwl\n g: y = Z 1 (1, 1) 2\n",
    ],
)
def test_the_name_of_a_function_is_no_column(read, section):
    matrix = read(model(" c: x >= 1", section))
    assert (matrix.row_names, matrix.column_names) == (["c", "g"], ["x", "y", "Z"])


def test_the_first_of_several_objectives_counts(read):
    text = "Maximize multi-objectives\n a: Priority=2 Weight=1\n 3 x\n b: Priority=1\n x + y\n"
    assert read(text + "Subject To\n x + y <= 1\nEnd").model.objective.tolist() == [3, 0]


GUROBI = "\\ Model m\n\\ LP format - for model browsing. Use MPS format for more.\n"
HYPHENS = """\
Maximize
  2 ship_N-S + t+1 - run-2
Subject To
 leg-1: ship_N-S + 3 run-2 <= 8
 leg-2: t+1 - run-2 >= -1
End
"""
HYPHEN_FACTS = {
    "columns": ["ship_N-S", "t+1", "run-2"],
    "objective": [2, 1, -1],
    "entries": [[1, 0, 3], [0, 1, -1]],
    "row_upper": [8, INF],
}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (GUROBI + HYPHENS, {}),
        ("\\ SCIP STATISTICS\n" + HYPHENS, {}),
        (HYPHENS, {"lp_names": "spaced"}),
        (HYPHENS.replace("End", "Generals\n ship_N-S\nEnd"), {}),
    ],
    ids=["gurobi", "scip", "option", "declared"],
)
def test_names_with_operators(read, text, options):
    assert facts(read(text, **options)).items() >= HYPHEN_FACTS.items()


def test_a_word_that_may_be_a_name_or_a_sum_is_refused(read):
    with pytest.raises(InputError, match="line 2: 'ship_N-S' could be a name or several terms"):
        read(HYPHENS)
    assert read(HYPHENS, lp_names="plain").column_names == ["ship_N", "S", "t", "run"]


def test_a_difference_of_known_columns_is_read_with_a_note(read):
    with pytest.warns(DecompWarning, match="line 5: 'x-y' is read as several terms"):
        matrix = read(model(" c: x + y >= 1\n d: x-y + z <= 2"))
    assert facts(matrix)["entries"] == [[1, 1, 0], [1, -1, 1]]


def test_a_number_that_gurobi_may_mean_as_a_name_is_refused(read):
    with pytest.raises(InputError, match="line 6: Gurobi writes no constants"):
        read(GUROBI + model(" c: x + 7 >= 1"))


@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_gurobis_piecewise_objective(read, case):
    text = "Minimize\n 3 y + __pwl(x)\nSubject To\n c: x + y >= 1\nPWLObj\n x: (0, 1) (2, -5)\nEnd"
    matrix = read(case(GUROBI + text))
    assert (matrix.column_names, facts(matrix)["objective"]) == ([*case("yx")], [3, 0])
    assert matrix.model.special.piecewise == {1: [(0, 1), (2, -5)]}


def test_pulps_names(read):
    text = "\\* p *\\\nMaximize\nOBJ: bin + 2 p<q\nSubject To\nat_9:30: bin + end <= 4\n"
    matrix = read(text + "top<=5: p<q - end <= 5\nGenerals\nbin\nend\nEnd\n")
    assert touched(matrix) == {"at_9:30": {"bin", "end"}, "top<=5": {"p<q", "end"}}
    assert matrix.model.integer.tolist() == [True, False, True]


def test_xpress_sections(read):
    rows = " c: x + y <= 9\n s: 4 x + 5 z = S2\nDelayed rows\n d: x >= 1\nModel cuts\n e: y <= 8"
    rest = "Bounds\n y <= 7\n z <= 6\nSemi Continuous\n y > 2\nSemi Integers\n z > 3\n"
    found = read(model(rows, rest)).model
    assert found.special.groups[1][:3] == ("S2", [0, 2], [4, 5])
    assert (found.special.lazy, found.special.user_cuts) == ({2}, {3})
    assert (found.special.semicontinuous, found.integer.tolist()) == ({1, 2}, [False, False, True])
    assert (found.column_lower.tolist(), found.column_upper.tolist()) == ([0, 2, 3], [INF, 7, 6])


def test_a_repeated_row_name_is_two_rows(read):
    with pytest.warns(DecompWarning, match="line 5: the file has repeated row names"):
        matrix = read(model(" c: x >= 1\n c: y <= 2\n d: x + y <= 3"))
    assert touched(matrix) == {"c": {"x"}, "c_1": {"y"}, "d": {"x", "y"}}


@pytest.mark.parametrize("name", ["gen", "bin", "end", "bounds"])
def test_a_wrapped_line_may_start_with_a_column_that_is_named_like_a_section(read, name):
    text = f"Minimize\n x + 2\n  {name}\nSubject To\n c:\n  {name}\n + x >= 1\n"
    text += f" d: 3\n  {name}\n <= 6"
    found = facts(read(text + "\n Bounds\n x <= 4\n End"))
    assert (found["objective"], found["entries"]) == ([1, 2], [[1, 1], [0, 3]])
    assert (found["offset"], found["column_upper"]) == (0, [4, INF])


@pytest.mark.parametrize(("listed", "new"), [("x, y", "x,"), ("x\nBinarys\n y", "Binarys")])
def test_a_listed_name_that_is_new_gets_a_note(read, listed, new):
    with pytest.warns(DecompWarning, match=f"first appear in a list; '{new}' counts as one"):
        assert read(model(" c: x + y >= 1", f"Generals\n {listed}\n")).columns == 3


def test_a_model_on_one_line(read):
    assert facts(read(" ".join(LP.splitlines()[1:]))) == facts(read(LP))


def test_fractions_and_hexadecimal_numbers(read):
    matrix = read(model(" c: 3/4 x - 0x1.8p1 y >= -1/8"))
    assert (facts(matrix)["entries"], matrix.model.row_lower[0]) == ([[0.75, -3]], -0.125)


def test_objectives_of_one_priority_are_blended(read):
    text = "Minimize multi-objectives\n a: Priority=1 Weight=2\n 3 x\n b: Priority=1 Weight=-1\n"
    assert read(text + " x + y\nSubject To\n x + y <= 1\nEnd").model.objective.tolist() == [5, -1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(" c: x >= 2 y\n + z <= 1"), "line 4: expected the line to end"),
        (model(" c: x <= 2 <= 3"), "line 4: expected the line to end"),
        (model(" c: x >= 1", "GenCons\n g: y = MAX(x,z)\n"), "line 6: expected a function"),
        (model(" c: x >= y"), "line 4: expected a number after '>='"),
        (model(" c: x y >= 1"), "line 4: expected .* after 'x', not 'y'"),
        (model(" c: x + >= 1"), "line 4: expected a term"),
        (model(" c: x + y\n d: x >= 1"), "line 5: expected .*, not 'd:'"),
        (model(" c: 1,5 x >= 1"), "line 4: expected .*, not ','"),
        (model(" c: x −y >= 1"), "line 4: expected .*, not '−'"),
        (model(" c: x * y >= 1"), "line 4: expected"),
        (model(" c: [ x ^ 3 ] >= 1"), "line 4: expected the power 2"),
        (model(" c: 1 <= x >= 0"), "line 4: a range needs"),
        (model(" c: x <> 1"), "line 4: expected one of <=, = and >="),
        (model(" c: x >= 1", "Bounds\n x\n"), "line 6: expected a bound"),
        (model(" c: x >= 1").removesuffix("End\n"), "line 4: the file ends without End"),
        (model(" c: x >= 1") + " d: x <= 2\n", "line 6: the model goes on after End"),
        ("/* lp_solve */\nmax: 2x;\nc: x <= 1;\n", "line 1: this is lp_solve's LP dialect"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=f"model.lp, {message}"):
        read(text, "model.lp")
