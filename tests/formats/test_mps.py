import pytest

from decomp_formats.origin import Origin
from decomp_framework import DecompWarning, InputError
from formats.samples import DENSE, INF, MPS, facts, touched


def free(tail="", rows="", columns=""):
    return f"NAME t\nROWS\n N obj\n L c\n{rows}COLUMNS\n x obj 1 c 2\n{columns}{tail}ENDATA\n"


def test_the_sample(read):
    assert facts(read(MPS)) == {
        "entries": DENSE,
        "rows": ["north", "mix", "south", "budget"],
        "columns": ["a", "b", "c", "d"],
        "objective": [-3, -1, -2, 0],
        "row_lower": [-INF, 0, 1, -INF],
        "row_upper": [10, INF, 1, 6],
        "column_lower": [0, 0, 0, 0],
        "column_upper": [4, INF, INF, 3],
        "integer": [True, False, False, False],
        "offset": 0,
        "maximize": False,
    }


@pytest.mark.parametrize(
    "change",
    [
        lambda text: "\n".join(" ".join(line.split()) for line in text.split("\n")),
        lambda text: "\n".join("  " + line for line in text.split("\n")[1:]),
        lambda text: text.replace("    b         mix", "\tb\tmix"),
        lambda text: text.replace("    b         mix", "              mix"),
        lambda text: text.replace("rhs", "   ").replace("bnd", "   "),
        lambda text: text.replace("ROWS", "rows").replace(" UP ", " up ").replace(" L ", " l "),
        lambda text: text.replace("   -1\n", "   -1   $ a remark\n"),
        lambda text: text.replace("1.5", "15D-1"),
        lambda text: text.replace("NAME          plants\n", ""),
        lambda text: "\n".join(f"{line:72}{at:08}" for at, line in enumerate(text.splitlines())),
    ],
)
def test_layouts(read, change):
    assert facts(read(change(MPS))) == facts(read(MPS))


def test_fixed_names_may_hold_spaces(read):
    matrix = read(MPS.replace("north", "no th").replace("  a  ", "  a 1").replace("bnd", "b d"))
    assert facts(matrix) == facts(read(MPS)) | {
        "rows": ["no th", "mix", "south", "budget"],
        "columns": ["a 1", "b", "c", "d"],
    }


@pytest.mark.parametrize("name", ["a$b", "$a", "a*b", "*a", "RHS", "BOUNDS", "1", "NAME"])
def test_odd_names(read, name):
    text = free(f"BOUNDS\n UP b {name} 4\n", f" G {name}\n", f" {name} c 3 {name} 5\n")
    matrix = read(text)
    assert touched(matrix) == {"c": {"x", name}, name: {name}}
    assert matrix.model.column_upper.tolist() == [INF, 4]


@pytest.mark.parametrize(
    ("kind", "span", "sides"),
    [
        ("E", 2, [5, 7]),
        ("E", -2, [3, 5]),
        ("L", -2, [3, 5]),
        ("G", -2, [5, 7]),
        ("L", 1e30, [-INF, 5]),
    ],
)
def test_ranges(read, kind, span, sides):
    model = read(free(f"RHS\n r 5\nRANGES\n r {span}\n", f" {kind} r\n")).model
    assert [model.row_lower[1], model.row_upper[1]] == sides


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (" FR b x", (-INF, INF, False)),
        (" MI x", (-INF, INF, False)),
        (" MI b x\n UP b x 3", (-INF, 3, False)),
        (" FX x 2", (2, 2, False)),
        (" BV b x 1", (0, 1, True)),
        (" LI b x -2\n UI b x 0.5", (-2, 0.5, True)),
        (" UP b x -1", (-INF, -1, False)),
        (" LO b x 0\n UP b x -1", (0, -1, False)),
        (" UP b x 1e30\n LO b x -Inf", (-INF, INF, False)),
    ],
)
def test_bounds(read, lines, expected):
    model = read(free(f"BOUNDS\n{lines}\n")).model
    assert (model.column_lower[0], model.column_upper[0], model.integer[0]) == expected


def test_a_marked_integer_without_bounds_is_binary(read):
    assert read(MPS.replace(" UP bnd       a", "*")).model.column_upper[0] == 1


def test_free_rows_are_no_rows_and_objname_picks_the_objective(read):
    text = free("RHS\n other 4\n", " N other\n", " x other 7\n")
    first, named = read(text), read(text.replace("ROWS", "OBJSENSE MAX\nOBJNAME\n other\nROWS"))
    assert first.row_names == named.row_names == ["c"]
    assert (first.model.objective[0], first.model.offset, first.model.maximize) == (1, 0, False)
    assert (named.model.objective[0], named.model.offset, named.model.maximize) == (7, -4, True)


def test_zeros_and_entries_that_cancel_are_no_nonzeros(read):
    matrix = read(free(columns=" y c 0\n z c 1e-13\n x c -2\n"))
    assert (matrix.shape, facts(matrix)["entries"], matrix.nonzeros) == ((1, 3), [[0, 0, 1e-13]], 1)


def test_repeated_entries_are_summed_with_a_note(read):
    with pytest.warns(DecompWarning, match="repeated entries; they are summed"):
        assert facts(read(free(columns=" x c 5\n")))["entries"] == [[7]]


@pytest.mark.parametrize("indent", ["", " "])
@pytest.mark.parametrize("name", ["RHS", "bounds", "RANGES"])
def test_the_side_of_a_row_that_is_named_like_a_section(read, name, indent):
    text = free(f"RHS\n{indent}{name} 5\n", f" L {name}\n")
    assert read(text).model.row_upper.tolist() == [0, 5]


def test_only_the_first_set_is_used(read):
    with pytest.warns(DecompWarning, match="line 9: RHS has several sets"):
        assert read(free("RHS\n one c 1\n two c 2\n")).model.row_upper[0] == 1


@pytest.mark.parametrize(
    "section",
    [
        "SOS\n S1 SOS g 5\n g x:1\n g y:2\n",
        "SOS\n S2 g\n    x 1\n    y 2\n",
        "PWLNAM\n g x y 1 2\nPWLCON\n g 1 1\n",
        "GENCONS\n NL g\n    x\n    SIN -1 -1\n    VARIABLE y 0\n",
        "GENCONS\n POW g\n    Options 0 0.01 0.001 -1\n    x y\n    1.5\n",
        "CSECTION g 0.0 QUAD\n x\n y\n",
        "GENCONS\n MAX g\n    x\n    y\n    3.5\n",
    ],
)
def test_a_set_cone_or_function_is_one_row(read, section):
    assert touched(read(free(section, columns=" y c 1\n z c 1\n")))["g"] == {"x", "y"}


def test_sos_markers(read):
    marked = " S2 g 'MARKER' 'SOSORG'\n y c 1\n z c 1\n e 'MARKER' 'SOSEND'\n w c 1\n"
    assert touched(read(free(columns=marked)))["g"] == {"y", "z"}


def test_a_set_may_have_the_name_of_a_row(read):
    assert touched(read(free("SOS\n S1 c\n    x 1\n"))) == {"c": {"x"}, "c_1": {"x"}}


@pytest.mark.parametrize(
    ("top", "maximize"),
    [
        ("*SENSE:Maximize\n", True),
        ("* made by hand\n\n*sense: MAXIMIZE\n", True),
        ("*SENSE:Minimize\n", False),
        ("*SENSE:Maximize\nOBJSENSE\n MIN\n", False),
        ("* it makes no SENSE:Maximize\n", False),
    ],
)
def test_pulps_sense_is_in_a_comment(read, top, maximize):
    assert read(top + free()).model.maximize == maximize


def test_a_column_may_first_appear_in_bounds(read):
    with pytest.warns(DecompWarning, match="line 8: the file has columns that are not in COLUMNS"):
        matrix = read(free("BOUNDS\n UP b y 3\n BV b z\n LO b y 1\n"))
    assert (matrix.column_names, facts(matrix)["entries"]) == (["x", "y", "z"], [[2, 0, 0]])
    assert (facts(matrix)["column_lower"], facts(matrix)["column_upper"]) == (
        [0, 1, 0],
        [INF, 3, 1],
    )


@pytest.mark.parametrize(
    ("word", "value"), [("-3/8", -0.375), ("0x1.4p+3", 10), ("-0X1P-2", -0.25), ("0x10", 16)]
)
def test_fractions_and_hexadecimal_numbers(read, word, value):
    matrix = read(free(f"RHS\n r c {word}\n", columns=f" y c {word}\n"))
    assert (matrix.csr[0, 1], matrix.model.row_upper[0]) == (value, value)


def test_xpress_sections(read):
    sets = "SETS\n S2 S1\n    S1 x 4 y 5\n    S1 z 6\nINDICATORS\n IF c b 0\n"
    text = free(sets, "DELAYEDROWS\n G d\nMODELCUTS\n L e\n", " y d 1\n z e 1\n")
    matrix = read(text)
    special = matrix.model.special
    assert touched(matrix) == {"c": {"x", "b"}, "d": {"y"}, "e": {"z"}, "S1": {"x", "y", "z"}}
    assert (special.lazy, special.user_cuts, special.indicators) == ({1}, {2}, {0: (3, 0)})
    assert special.groups[3][:3] == ("S2", [0, 1, 2], [4, 5, 6])


@pytest.mark.parametrize("kind", ["FF", "OI"])
def test_an_indicator_in_the_other_direction_is_opaque(read, kind):
    matrix = read(free(f"INDICATORS\n {kind} c y 1\n", columns=" y obj 1\n"))
    assert (touched(matrix), list(matrix.model.special.opaque)) == ({"c": {"x", "y"}}, [0])


@pytest.mark.parametrize(
    ("text", "quirk"),
    [
        (free(columns=" x c 1\n"), "repeated entries"),
        (free(columns=" x obj 1\n"), "repeated entries"),
        (free(rows=" G d\n", columns=" y c 1\n x d 1\n"), "not consecutive"),
        (free("BOUNDS\n UP b x -1\n"), "negative upper bound"),
        (free("BOUNDS\n BV b x\n UP b x 0\n"), "given twice"),
        ("*SENSE:Maximize\n" + free(), "only in a comment"),
    ],
    ids=lambda value: value[-20:],
)
def test_the_writers_learn_what_solvers_read_differently(read, text, quirk):
    assert not Origin.of(read(MPS)).quirks
    assert [quirk in each for each in Origin.of(read(text)).quirks] == [True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (free(columns=" y gone 1\n"), "line 7: the row 'gone' is not in ROWS"),
        (free(rows=" G c\n"), "line 5: the row name 'c' is used twice"),
        (free(rows=" G obj\n"), "the row name 'obj' is used twice"),
        (free(rows=" N obj\n"), "line 5: the row name 'obj' is used twice"),
        (free(rows=" X d\n"), "line 5: expected N, L, G or E"),
        (free(columns=" y c 1,5\n"), "line 7: '1,5' is not a number"),
        (free(columns=" y c 1_0\n"), "line 7: '1_0' is not a number"),
        (free(columns=" y c nan\n"), "line 7: 'nan' is not a number"),
        (free(columns=" y c 1e999\n"), "line 7: the coefficient '1e999' is not finite"),
        (free(columns=" y c\n"), "line 7: expected a column, a row and a value"),
        (free("BOUNDS\n UP b x\n"), "line 8: the column 'b' is not in COLUMNS"),
        (free("BOUNDS\n XX b x 1\n"), "line 8: 'XX' is not a kind of bound"),
        (free("RHS\n r c 1\n r c 2\n"), "line 9: the row 'c' has two values"),
        (free("RHS\n rhs 1\n"), "line 8: the row 'rhs' is not in ROWS"),
        (free("FANCY\n"), "line 7: 'FANCY' is no section"),
        (free().removesuffix("ENDATA\n"), "line 6: the file ends without ENDATA"),
        (free() + free(), "line 9: a second model starts here"),
        ("ROWS\n N obj\nENDATA\n", "line 3: ENDATA must come after COLUMNS"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=f"model.mps.*{message}"):
        read(text, "model.mps")


@pytest.mark.parametrize("cost", ["3.000000000000e+00", "-3.000000000000e0"])
def test_pulp_3_and_4_state_a_maximum_with_opposite_signs(read, cost):
    model = read("*SENSE:Maximize\n" + free(columns=f" y obj {cost}\n")).model
    assert (model.maximize, model.objective[1]) == (True, 3)
