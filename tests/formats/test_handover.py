"""The files of one run fit each other. `make clients` gives them to the real solvers."""

import bz2
import gzip
import io
import itertools
import lzma
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from decomp_framework import DecompWarning, InputError, Settings, check, read_matrix, read_result
from decomp_framework.toolkit.files import vet_outputs, write_matrix, write_result
from formats import two_stage
from formats.handover_samples import (
    DEPOTS,
    QUADRATIC,
    STATEMENTS,
    UNBOUNDED_INDICATOR,
    WITH_SOS,
    depots,
    switched,
)
from formats.samples import COLUMN_BLOCKS, MPS, ROW_BLOCKS, facts, optimum, result_for


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def listed(path):
    lines = Path(path).read_text().splitlines()
    body = lines[lines.index("BLOCK 1") :]
    return sorted(line for line in body if line != "MASTERCONSS" and not line.startswith("BLOCK "))


def annotated(path):
    return {x.get("name"): int(x.get("value")) for x in ElementTree.parse(path).iter("anno")}


@pytest.mark.parametrize("kind", STATEMENTS)
def test_all_files_of_a_run_fit_each_other_and_the_users_model(save, kind):
    text, value = STATEMENTS[kind]
    result = depots(own := save(text, "own.lp"))
    result.write("a.dec", "a.ann", "a.lp", "a.mps", "a.block")
    assert Path("a.renamed.mps").exists() == (kind not in ("plain", "constant"))
    for model in map(str, Path().glob("a.*[lp][ps]")):
        matrix = read_matrix(model)
        assert matrix.model.is_linear
        assert optimum(model) == pytest.approx(value)
        assert listed("a.dec") == sorted(matrix.row_names)
        assert annotated("a.ann").keys() == set(matrix.column_names) - {"Constant"}
        assert check(matrix, "a.dec").decomposition.blocks == 2
    by_name, by_index = (read_result(path, "a.mps").decomposition for path in ("a.dec", "a.block"))
    assert by_name.row_blocks.tolist() == by_index.row_blocks.tolist()
    for path in ("a.dec", "a.ann"):
        assert check(own, path).to_dict()["row_blocks"] == result.decomposition.row_blocks.tolist()


@pytest.mark.parametrize(
    ("kind", "suffix", "needs_copy"),
    [
        ("plain", ".dec", False),
        ("plain", ".ann", False),
        ("range", ".dec", True),
        ("brackets", ".dec", True),
        ("numbered-rows", ".dec", True),
        ("umlaut", ".ann", True),
    ],
)
def test_the_commands_name_the_model_that_the_solver_can_read(save, kind, suffix, needs_copy):
    save(STATEMENTS[kind][0], "my model.lp")
    (commands,) = write_result(depots("my model.lp"), [f"a{suffix}"])
    model = "a.renamed.mps" if needs_copy else '"my model.lp"'
    assert commands.endswith(f"read {model}\n    read a{suffix}\n    optimize")
    assert {".dec": "in GCG:", ".ann": "in CPLEX:"}[suffix] in commands
    assert Path("a.renamed.mps").exists() == needs_copy


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("m.mps.gz", gzip.compress(MPS.replace("\n", "\r\n").encode()), None),
        ("m.mps.xz", lzma.compress(MPS.encode()), "packed in .gz at most"),
        ("m.txt", MPS, "expect .mps or .lp"),
        ("m.lp", MPS, "dialect"),
        ("m.mps", MPS.encode("utf-16"), "dialect"),
        ("m.mps", MPS.replace("1.5", "15D-1"), "Fortran"),
        ("m.mps", MPS.replace("    rhs  ", "         "), "dialect"),
        ("m.mps", "*SENSE:Maximize\n" + MPS, "its sense only in a comment"),
    ],
    ids=itertools.count(),
)
def test_a_file_that_a_solver_may_misread_gets_a_copy(save, recwarn, name, content, cause):
    result = result_for(read_matrix(path := save(content, name)), ROW_BLOCKS, COLUMN_BLOCKS)
    replace(result, source=str(path)).write("a.dec")
    assert Path("a.renamed.mps").exists() == bool(cause)
    if cause:
        assert any(cause in str(note.message) for note in recwarn)
        assert facts(read_matrix("a.renamed.mps")) == facts(read_matrix(path))


def by_cases(model):
    """The optimum from one MIP for each way to set the switches and the semi-continuous columns."""
    indicators, semi = model.special.indicators, sorted(model.special.semicontinuous)
    switches, values = sorted({each.column for each in indicators.values()}), []
    for case in itertools.product((0, 1), repeat=len(switches) + len(semi)):
        lower, upper = model.column_lower.copy(), model.column_upper.copy()
        lower[switches] = upper[switches] = case[: len(switches)]
        off = np.array(semi, int)[np.array(case[len(switches) :]) == 0]
        lower[off] = upper[off] = 0
        holds = np.ones(model.shape[0], bool)
        for row, indicator in indicators.items():
            holds[row] = lower[indicator.column] == indicator.value
        rows = model.coefficients[holds], model.row_lower[holds], model.row_upper[holds]
        found = milp(
            model.objective,
            constraints=LinearConstraint(*rows),
            bounds=Bounds(lower, upper),
            integrality=model.integer,
        )
        values += [found.fun] * found.success
    return min(values)


@pytest.mark.parametrize("seed", range(6))
def test_the_linear_copy_has_the_optimum_of_the_best_case(seed):
    (result := switched(seed)).write("a.dec")
    copy = check("a.renamed.mps", "a.dec").decomposition
    assert copy.matrix.model.is_linear
    assert optimum("a.renamed.mps") == pytest.approx(
        by_cases(result.problem.matrix.model), abs=1e-4
    )


def test_an_indicator_without_a_big_m_stays_and_is_never_in_the_master(read):
    matrix = read(UNBOUNDED_INDICATOR)
    with pytest.warns(DecompWarning, match="keeps 1 indicator"):
        result_for(matrix, [0, -1, 0, 1, 1, 1, -1], [1, -1, 0, 0, 1, 1]).write("a.dec")
    assert Path("a.dec").read_text().endswith("_off\nMASTERCONSS\neast_p\nopen\n")
    assert "ind_indslack_east_p_off" in listed("a.dec")
    assert by_cases(read_matrix("a.renamed.mps").model) == pytest.approx(by_cases(matrix.model))
    assert check(matrix, "a.dec").decomposition.constraints_of(-1) == ["east_p", "open"]


@pytest.mark.parametrize(
    ("text", "part"),
    [
        (WITH_SOS, "the SOS 'pair'"),
        (QUADRATIC, "a quadratic objective"),
        (UNBOUNDED_INDICATOR, "big M is not known.*'east_p'"),
        (DEPOTS.replace(" p q\n", " p q s t u v\n"), "no column is continuous"),
    ],
    ids=itertools.count(),
)
def test_what_cplex_cannot_decompose_is_refused_from_the_model_alone(read, text, part):
    with pytest.raises(InputError, match=f"Cannot write a.ann: .*{part}"):
        vet_outputs(read(text), [Path("a.ann")])


def test_what_gcg_cannot_read_goes_to_scip(save):
    with pytest.warns(DecompWarning, match="GCG cannot read a model with the SOS 'pair'"):
        (commands,) = write_result(depots(save(WITH_SOS, "m.lp")), ["a.dec"])
    assert "in SCIP:" in commands


def test_for_dantzig_wolfe_the_copy_bounds_the_integer_columns(save):
    result = depots(save(DEPOTS.replace("Binaries", "Generals\n s u\nBinaries"), "m.lp"))
    result.write("a.dec")
    assert not Path("a.renamed.mps").exists()
    with pytest.warns(DecompWarning, match="fits your own file too"):
        replace(result, settings=Settings(purpose="dantzig-wolfe")).write("a.dec")
    expected = facts(read_matrix("m.lp")) | {"column_upper": [1, 1, 4, np.inf, 2, np.inf]}
    assert facts(read_matrix("a.renamed.mps")) == expected


def test_for_benders_the_blocks_count_from_0_as_scip_needs(save):
    result = replace(depots(save(DEPOTS, "m.lp")), settings=Settings(purpose="benders"))
    (commands,) = write_result(result, ["a.dec"])
    assert "in SCIP:\n    set decomposition benderslabels TRUE" in commands
    assert "NBLOCKS\n2\nBLOCK 0\neast\n" in Path("a.dec").read_text()


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("master_row", ["none", "partial", "binding"])
def test_the_copy_for_scip_minimises_and_has_each_master_column_in_a_master_row(
    master_row, maximize
):
    result = two_stage.sites(1, master="binary", master_row=master_row, maximize=maximize)
    commands, value, is_doubted = two_stage.handed_to_scip(result, "m")
    needs_copy = maximize or master_row != "binding"
    assert ("m.renamed.mps" in commands, is_doubted) == (needs_copy, False)
    found = check(path := "m.renamed.mps" if needs_copy else "m.mps", "m.dec").decomposition
    assert (found.matrix.model.maximize, optimum(path)) == (False, pytest.approx(value))
    assert set(found.matrix.csr[found.border_rows].indices) == set(found.border_columns)
    own = check("m.mps", "m.dec").decomposition
    assert own.row_blocks.tolist() == result.decomposition.row_blocks.tolist()


@pytest.mark.parametrize(
    ("bounds", "part"),
    [("", "without a bound, such as 'p'"), ("p <= 3\n q <= 1", "such as 's' under a master")],
)
def test_where_scips_benders_may_fail_a_note_points_to_solve(save, bounds, part):
    text = DEPOTS.replace("Binaries\n p q", f"Bounds\n {bounds}\nGenerals\n p q s")
    result = replace(depots(save(text, "m.lp")), settings=Settings(purpose="benders"))
    with pytest.warns(DecompWarning, match=f"{part}.*decomp solve"):
        result.write("a.dec")


@pytest.mark.parametrize(("binaries", "is_risky"), [("p", True), ("p q", False), ("", False)])
def test_a_continuous_linking_column_of_a_mip_gets_a_note_on_gcg(save, recwarn, binaries, is_risky):
    depots(save(DEPOTS.replace(" p q\n", f" {binaries}\n"), "m.lp")).write("a.dec")
    notes = " ".join(str(note.message) for note in recwarn)
    assert ("GCG crash, as the continuous column 'q' links blocks" in notes) == is_risky


def test_independent_blocks_get_a_master_problem(read):
    matrix = read("min\n a + b + c\nst\n r: a + b >= 2\n s: c >= 1\nend")
    with pytest.warns(DecompWarning, match="smallest block the master"):
        result_for(matrix, [0, 1], [0, 0, 1]).write("a.ann")
    assert annotated("a.ann") == {"a": 1, "b": 1, "c": 0}


def test_annotations_of_a_pyomo_model_fit_its_lp_file_and_ours():
    pyo = pytest.importorskip("pyomo.environ")
    m = pyo.ConcreteModel()
    m.y = pyo.Var(within=pyo.Binary)
    m.x = pyo.Var([("a b", 1), ("c", 2)], bounds=(0, 1))
    m.cost = pyo.Objective(expr=m.y - sum(m.x.values()))
    m.room = pyo.Constraint(m.x.index_set(), rule=lambda m, *at: m.x[at] <= m.y)
    m.write("pyomo.lp", io_options={"symbolic_solver_labels": True})
    result = result_for(read_matrix(m), [0, 1], [-1, 0, 1])
    result.write("a.ann")
    result.write("ours.lp")
    assert annotated("a.ann") == {"y": 0, "x(a_b_1)": 1, "x(c_2)": 2}
    for model in ("pyomo.lp", "ours.lp", "a.renamed.mps", m):
        found = check(model, "a.ann").decomposition
        assert [found.matrix.column_names[at] for at in found.border_columns] == ["y"]


def test_lp_states_the_constant_as_gurobi_needs_it(save):
    depots(save(STATEMENTS["constant"][0], "m.lp")).write("a.lp")
    assert read_matrix("a.lp").model.offset == 0
    assert optimum("a.lp") == pytest.approx(35.5)


def test_a_semi_integer_column_is_written_as_cplex_reads_it(read):
    text = "min\n x\nst\n c: x >= 1\nbounds\n 2 <= x <= 8\ngenerals\n x\nsemi-continuous\n x\nend"
    write_matrix(read(text), "a.mps")
    model = read_matrix("a.mps").model
    assert " SI " not in Path("a.mps").read_text()
    assert (model.integer[0], model.semicontinuous[0], model.column_lower[0]) == (True, True, 2)


def test_a_model_on_its_own_keeps_its_columns_in_lp(read):
    write_matrix(matrix := read(STATEMENTS["range"][0].replace("4 v\n", "4 v + 1\n")), "a.lp")
    assert list(read_matrix("a.lp").column_names) == list(matrix.column_names)
    assert optimum("a.lp") == pytest.approx(39)


UNPACK = {
    ".gz": gzip.decompress,
    ".bz2": bz2.decompress,
    ".xz": lzma.decompress,
    ".zip": lambda data: (archive := zipfile.ZipFile(io.BytesIO(data))).read(*archive.namelist()),
}


@pytest.mark.parametrize("packing", UNPACK)
def test_a_packed_output_holds_the_plain_one(save, packing):
    result = depots(save(STATEMENTS["brackets"][0], "m.lp"))
    plain = ["a.mps", "a.lp", "a.dec", "a.csv"]
    result.write(*plain)
    (commands,) = write_result(result, [name + packing for name in plain])
    write_matrix(result.problem.matrix, "b.mps")
    write_matrix(result.problem.matrix, f"b.mps{packing}")
    for name in (*plain, "b.mps"):
        assert UNPACK[packing](Path(name + packing).read_bytes()) == Path(name).read_bytes()
    assert "read a.renamed.mps" in commands
    assert ("unpack" in commands) == (packing != ".gz")


@pytest.mark.parametrize("stored", ["given.dec", "given.json"])
def test_a_check_for_dantzig_wolfe_writes_that_copy_too(save, stored):
    text = DEPOTS.replace("t - 7 q", "2 t - 15 q").replace("Binaries", "Generals\n t\nBinaries")
    depots(path := save(text, "m.lp")).write(stored)
    with pytest.warns(DecompWarning):
        check(path, stored, purpose="dantzig-wolfe", effort="fast").write("a.dec")
    copy = read_matrix("a.renamed.mps").model
    assert copy.column_upper.tolist() == [1, 1, np.inf, 7, np.inf, np.inf]
    assert optimum("a.renamed.mps") == pytest.approx(optimum(path))
