import gzip
import json
import math
import os
import shutil
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from decomp_framework import DecompWarning, InputError, decompose
from decomp_sweep.grid import make_grid
from decomp_sweep.inputs import find_inputs
from decomp_sweep.profile import ratios
from decomp_sweep.summary import Variant
from decomp_sweep.table import Table

CORNER = "models --method corner -j 1 -o runs.csv"
STUNT = "models/eye4.mtx --method stunt -k 2 --seed 0,1,2 -j 1 -o runs.csv"
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and file locks")


def test_each_row_is_what_decompose_gives(lab):
    scipy.io.mmwrite("random.mtx", sp.random_array((90, 120), density=0.04, rng=0))
    lab.sweep("random.mtx -k 2,scaled --method hyperrow,hypercolrow --refine none -j 2 -o runs.csv")
    rows = lab.rows()
    assert sorted((row["method"], row["found_blocks"]) for row in rows) == [
        (method, blocks) for method in ("hypercolrow", "hyperrow") for blocks in "23"
    ]
    for row in rows:
        alone = decompose(
            row["file"], int(row["found_blocks"]), method=row["method"], refine="none"
        )
        assert int(row["border_size"]) == alone.border_size
        assert {name: float(row[name]) for name in alone.measures} == alone.measures


def test_the_means_count_a_failure_as_0_and_a_rerun_only_reports(lab):
    words = f"{CORNER} -k 2,6 --option extra=0 --option extra=1"
    good, bad = json.loads(lab.sweep(words, "--json").stdout)["variants"]
    # k = 6 is impossible on 4 × 4. The others keep 2k of 2n lines.
    scores = np.array([2 / 4, 0, 2 / 8, 6 / 8])
    assert (good["settings"], good["runs"], good["failures"]) == ({"options": {"extra": "0"}}, 4, 1)
    assert good["arithmetic_means"]["border_number"] == pytest.approx(scores.mean())
    assert good["quadratic_means"]["border_number"] == pytest.approx(np.linalg.norm(scores) / 2)
    assert (bad["failures"], bad["quadratic_means"]["white"]) == (4, 0)

    before = Path("runs.csv").read_bytes(), lab.started()
    assert lab.sweep(words).stdout.splitlines()[1].split()[:5] == [
        *("extra=0", "4", "1", "0.375", "0.468")
    ]
    split = json.loads(lab.sweep(words, "--json", "--by-blocks").stdout)["variants"]
    assert [(v["settings"]["blocks"], v["failures"]) for v in split] == [
        *((2, 0), (2, 2), (6, 1), (6, 2))
    ]
    lab.sweep(words, "--profile", "profile.svg")
    assert "extra=1" in Path("profile.svg").read_text()
    assert (Path("runs.csv").read_bytes(), lab.started()) == before
    assert lab.sweep(f"{CORNER} -k 2 --option extra=1").exit_code == 1


def test_profile_ratios():
    def variant(*borders):
        rows = [{"border_size": b, "white": b and str(1 / (1 + int(b)))} for b in borders]
        return Variant({}, dict(enumerate(rows)))

    variants = [variant("0", "9", "", ""), variant("3", "4", "7", "")]
    for column in ("border_size", "white"):
        expected = [[1, 2, math.inf, math.inf], [4, 1, 1, math.inf]]
        np.testing.assert_allclose(ratios(variants, column), expected)


def test_a_rerun_adds_only_what_is_missing_even_from_another_place(lab):
    lab.sweep(f"{CORNER} -k 2")
    whole = Path("runs.csv").read_bytes()
    Path("runs.csv").write_bytes(whole[:-9])
    shutil.move("models", "moved")
    lab.sweep(f"{CORNER} -k 2,3".replace("models", "moved"))
    assert [(Path(row["file"]).stem, row["blocks"]) for row in lab.rows()] == [
        *(("eye4", "2"), ("eye4", "3"), ("eye8", "2"), ("eye8", "3"))
    ]
    assert len(lab.started()) == 2 + 3


def test_a_bad_file_costs_its_row_until_it_is_mended(lab):
    good = Path("models/eye4.mtx").read_text()
    Path("models/eye4.mtx").write_text(good[: len(good) - 12])
    assert "1 run(s) failed: models" in lab.sweep(f"{CORNER} -k 2").stderr
    bad, other = lab.rows()
    assert (bad["status"], other["status"]) == ("error", "feasible")
    assert bad["message"].startswith(bad["file"])
    Path("models/eye4.mtx").write_text(good)
    lab.sweep(f"{CORNER} -k 2")
    assert [row["status"] for row in lab.rows()] == ["feasible"] * 2
    assert lab.rows()[0] == other


@pytest.mark.parametrize(
    ("stunt", "flags", "status", "cause"),
    [
        pytest.param("crash", "", "crashed", "Segmentation fault", marks=posix),
        ("raise", "", "error", "method 'stunt' (from stunts) failed: KeyError"),
        ("spin", "--time-limit 1", "not_found", "Give it more time"),
    ],
)
def test_a_misbehaving_run_costs_one_row(lab, stunt, flags, status, cause):
    assert lab.sweep(f"{STUNT} --option stunt={stunt} {flags}").exit_code == 0
    rows = lab.rows()
    assert [row["status"] for row in rows] == ["feasible", status, "feasible"]
    assert cause in rows[1]["message"]
    assert len(set(lab.started())) == (1 if stunt == "raise" else 2)


def test_a_killed_run_says_so_and_is_repeated_only_on_request(lab):
    lab.sweep(f"{CORNER} -k 2 --kill-after 0.001")
    lab.sweep(f"{CORNER} -k 2")
    assert [(row["status"], row["message"]) for row in lab.rows()] == [
        ("timeout", "The run was killed after 0.001 s (--kill-after).")
    ] * 2
    lab.sweep(f"{CORNER} -k 2 --retry")
    assert [row["status"] for row in lab.rows()] == ["feasible"] * 2


@posix
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_an_ended_sweep_keeps_its_rows_and_resumes(lab, ending):
    words = f"{STUNT} --option stunt=wait-once"
    first = lab.start(
        "decomp_framework",
        f"sweep {words}",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    lab.wait_for("waiting")
    with pytest.raises(InputError, match="Another sweep is writing"):
        lab.sweep(words)
    first.send_signal(signal.Signals[ending])
    errors = first.communicate(timeout=120)[1]
    if ending == "SIGINT":
        assert first.returncode == 130
        assert errors.endswith("1 of 3 runs are saved in runs.csv. The same command resumes.\n")
    (saved,) = lab.rows()
    lab.sweep(words)
    assert [(row["seed"], row["status"]) for row in lab.rows()] == [(s, "feasible") for s in "012"]
    assert lab.rows()[0] == saved


@posix
def test_names_stay_text_on_one_line(lab):
    name = '=SUM(1,"2")\né.mtx'
    shutil.copy("models/eye4.mtx", name)
    for _ in range(2):
        lab.sweep("--method corner -k 2 -o runs.csv", name)
    assert [(row["file"], row["status"]) for row in lab.rows()] == [
        ('\'=SUM(1,"2") é.mtx', "feasible")
    ]


def test_a_folder_gives_its_matrices_once_each(lab):
    for folder in ("models/deep", "models/.hidden"):
        Path(folder).mkdir()
        shutil.copy("models/eye4.mtx", folder)
    Path("models/deep/packed.MTX.gz").write_bytes(gzip.compress(b"%%MatrixMarket"))
    for name, text in (("empty.mps", ""), ("notes.txt", "x"), ("eye4.mtx.dec", "x")):
        Path("models", name).write_text(text)
    with pytest.warns(DecompWarning, match="left out as a copy"):
        found = find_inputs([Path("models"), Path("models/eye8.mtx").resolve()])
    names = ["eye4.mtx", "packed.MTX.gz", "empty.mps", "eye8.mtx"]
    assert [file.path.name for file in found] == names


def test_the_grid_leaves_out_what_a_method_cannot_use(lab):
    flags = {"method": "hyperrow,hypercol,hyperrow", "weights": "unary,prop-size"}
    assert [(point["method"], point["weights"]) for point in make_grid(flags, [])] == [
        *(("hyperrow", "unary"), ("hypercol", "unary"), ("hypercol", "prop-size"))
    ]
    grid = make_grid({"method": "corner,auto"}, ["extra=1", "extra=2"])
    assert [(point["method"], point["options"]) for point in grid] == [
        *(("corner", {"extra": "1"}), ("corner", {"extra": "2"}), ("auto", {}))
    ]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("nowhere", "no file or folder nowhere"),
        ("site", "No file under site"),
        ("-k 2,x", "--blocks takes numbers, auto or scaled"),
        ("-k 2,0", "--blocks must be a whole number of at least 1"),
        ("--seed 1,,2", "--seed takes whole numbers"),
        ("--time-limit nan", "--time-limit must be a number"),
        ("--method auto,hyperow", "Did you mean 'hyperrow'"),
        ("--partitioner metiz", "Unknown partitioner"),
        ("--refine serch", "Unknown refiner"),
        ("--measure white,wite", "Unknown measure"),
        ("--form round", "Unknown form"),
        ("--method hyperrow --weights unary,prop-size", "--weights prop-size goes with none"),
        ("--method hyperrow,hypercol --weights prop-size", "--method hyperrow goes with none"),
        ("--option extra=1", "needs --method corner"),
        ("--option exta=1", "Unknown option"),
        ("--method corner --option extra=x", "cannot be 'x'"),
        ("-j 0", "--jobs must be at least 1"),
        ("--kill-after 0", "positive number"),
        ("--profile p.gif", "Unknown profile suffix"),
        ("--profile no/p.png", "existing folder"),
        ("--profile p.png --profile-of size", "Unknown --profile-of"),
        ("-o runs.txt", r"writes a \.csv file"),
        ("-o no/runs.csv", "Cannot write no.runs.csv"),
        (" ".join(f"--{f} {','.join('1' * 101)}" for f in ("seed", "runs", "blocks")), "Split it"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_input_is_refused_before_anything_is_written(lab, words, cause):
    with pytest.raises(InputError, match=cause):
        lab.sweep(f"models -o runs.csv {words}")
    assert sorted(path.name for path in lab.folder.iterdir()) == ["models", "site"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [("a,b\n1,2\n", "not a sweep's table"), ("a,b", "not a sweep's"), ("{}1,2\n", "line 2")],
)
def test_a_foreign_or_damaged_table_is_left_as_it_is(lab, content, cause):
    path = Path("runs.csv")
    Table(path).close()
    path.write_text(content := content.format(path.read_text()))
    with pytest.raises(InputError, match=cause):
        lab.sweep(CORNER)
    assert path.read_text() == content


def test_without_dask_the_extra_is_named(lab, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"decomp-framework\[dask\]"):
        lab.sweep("models --scheduler unused")


def test_a_table_of_the_first_release_resumes_and_takes_later_settings(lab):
    """Never change the sample: users have such files."""
    sample = Path(__file__).with_name("table-version-1.csv")
    shutil.copy(sample, "runs.csv")
    entries = b"3 4 6\n1 1\n1 2\n2 2\n2 3\n3 3\n3 4\n"
    Path("path.mtx").write_bytes(b"%%MatrixMarket matrix coordinate pattern general\n" + entries)
    before, words = lab.rows(), "--effort fast -j 1 -o runs.csv"
    assert "2 already in runs.csv" in lab.sweep(f"path.mtx -k 2,5 {words}").stderr
    assert Path("runs.csv").read_bytes() == sample.read_bytes()

    lab.sweep(f"path.mtx models/eye4.mtx -k 2 --symmetric {words}")
    *kept, oblong, square = lab.rows()
    for old, new in zip(before, kept, strict=True):
        assert (old | {"symmetric": "False", "purpose": ""}).items() <= new.items()
    assert "needs a square matrix" in oblong["message"]
    assert (square["symmetric"], square["border_size"]) == ("True", "0")


def test_purposes_are_compared_with_a_run_without(lab):
    grid = make_grid({"purpose": "none,benders"}, [])
    assert [point["purpose"] for point in grid] == [None, "benders"]
