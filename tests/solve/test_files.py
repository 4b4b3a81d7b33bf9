"""Solution files: written by the model's names, and read as a start."""

import csv
import json
from pathlib import Path

import highspy
import pytest

from block_mips import INF, bin_packing, mip
from decomp_framework import DecompWarning, InputError, Matrix
from decomp_framework.toolkit.files import write_matrix
from decomp_solve import read_answer, solve
from support import invoke

PACKING = bin_packing([34, 35, 36, 37, 38], 100, 4)
HOSTILE = ["=1+1", "<script>alert(1)</script>", "'a,b"]


def named(names):
    model = mip([[1, 1, 0], [0, 1, 1]], [2, 3, 2], 1, INF, 1).model
    return Matrix(model.coefficients, name="<b>cover", column_names=names, model=model)


@pytest.fixture(scope="module")
def packed():
    return solve(PACKING.matrix, strategies="dantzig-wolfe")


def test_highs_loads_the_sol_file_and_its_own_is_a_start(packed, tmp_path):
    write_matrix(PACKING.matrix, tmp_path / "bins.mps")
    packed.write(tmp_path / "ours.sol")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "bins.mps"))
    assert highs.readSolution(str(tmp_path / "ours.sol"), 0) == highspy.HighsStatus.kOk
    assert list(highs.getSolution().col_value) == packed.values.tolist()
    highs.run()
    highs.writeSolution(str(tmp_path / "theirs.sol"), 0)
    again = solve(PACKING.matrix, start=tmp_path / "theirs.sol", time_limit=0)
    assert (again.objective, again.solution_by) == (3, "start")


@pytest.mark.parametrize("suffix", [".sol", ".csv", ".json"])
def test_each_file_is_a_start_whatever_the_names(suffix, tmp_path):
    matrix = named(HOSTILE)
    solve(matrix).write(path := tmp_path / f"best{suffix}")
    assert solve(matrix, start=path, time_limit=0).by_name() == dict(
        zip(HOSTILE, [0, 1, 0], strict=True)
    )


def test_a_table_saved_with_semicolons_is_a_start(tmp_path):
    (path := tmp_path / "start.csv").write_text("Name;Value\r\nb;1,0\r\n", encoding="utf-8-sig")
    assert solve(named(["a", "b", "c"]), start=path, time_limit=0).objective == 3


def test_names_stay_text(tmp_path):
    solve(named(HOSTILE), start=[1, 1, 1], time_limit=0).write(
        tmp_path / "a.csv", tmp_path / "a.html"
    )
    with (tmp_path / "a.csv").open(newline="") as file:
        assert list(csv.reader(file))[1] == ["'=1+1", "1"]
    page = (tmp_path / "a.html").read_text()
    assert "<script>alert" not in page and "<b>" not in page
    assert "&lt;script&gt;alert" in page


def test_the_page_has_the_blocks_and_both_bounds(packed, tmp_path):
    packed.write(tmp_path / "bins.html")
    page = (tmp_path / "bins.html").read_text()
    assert all(
        f'<path class="{kind}" d="M' in page for kind in ("solution", "bound", "border", "block")
    )
    assert "Decomposing helped" in page


def test_a_start_that_breaks_a_row_is_named_and_not_used():
    with pytest.warns(
        DecompWarning, match="The start breaks the row r1. It is not used."
    ) as caught:
        assert solve(named(["a", "b", "c"]), start=[1, 0, 0]).objective == 3
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_the_last_answer_of_a_study_need_not_fit():
    last = solve(mip([[1, 1]], [2, 3], 1, INF, 9))
    assert solve(mip([[1, 1]], [2, 3], 4, INF, 9), start=last).objective == 8


def test_a_start_s_integer_values_are_completed():
    matrix = mip([[5, -1], [0, 1]], [7, 1], [0, 2], INF, 9, integer=[True, False])
    with pytest.warns(DecompWarning, match="Only its integer values are used"):
        answer = solve(matrix, start=[2, 0], strategies="benders")
    assert answer.history[0]["objective"] == 16


def test_a_stored_answer_opens_whole(packed, tmp_path):
    packed.write(tmp_path / "bins.json")
    assert read_answer(tmp_path / "bins.json", PACKING.matrix).to_dict() == packed.to_dict()
    with pytest.raises(InputError, match="another model"):
        read_answer(tmp_path / "bins.json", named(HOSTILE))


def test_format_version_1_still_opens():
    path = Path(__file__).with_name("solution-version-1.json")
    stored, opened = json.loads(path.read_text()), read_answer(path, PACKING.matrix).to_dict()
    assert {key: opened[key] for key in stored} == stored


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-o best.txt", "Unknown output suffix"),
        ("-o nowhere/best.sol", "there is no folder"),
        ("blocks.json -o blocks.json", "would overwrite the input"),
        ("--start junk.sol", "junk.sol, line 2: expected a name and a number"),
        ("--start blocks.json", "holds no solution"),
    ],
)
def test_bad_files_are_refused_before_the_solve(words, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_matrix(PACKING.matrix, "bins.mps")
    Path("blocks.json").write_text("{}")
    Path("junk.sol").write_text("c0 1\nc1 many\n")
    with pytest.raises(InputError, match=cause):
        invoke("solve", "bins.mps", *words.split())
