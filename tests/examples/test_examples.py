"""The example scripts, and the plugin that the guide builds."""

import json
import os
import re
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path

import highspy
import numpy as np
import pytest
import scipy.sparse as sp

from decomp_framework import DecompWarning, registry
from support import ROOT, decomp, install_plugin

EXAMPLES = ROOT / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def run(name):
        runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    yield run
    registry.cache_clear()


def test_the_mixture_changes_the_answer(run):
    plain, mixed = run("custom_measure.py").splitlines()
    assert plain.endswith("[4, 17] rows, border 0")
    assert mixed.endswith("[10, 10] rows, border 1")


@pytest.mark.parametrize(("name", "most"), [("block_lu.py", 40), ("block_qr.py", 3)])
def test_the_solvers_agree_with_scipy_and_leave_little_to_the_border(run, name, most):
    printed = run(name)
    assert "agrees with SciPy" in printed
    assert int(re.search(r"(\d+) of the", printed)[1]) <= most


def test_the_cuts_raise_the_bound_and_keep_the_optimum(run):
    printed = run("tighten_pyomo.py")
    assert "from 3.42 to 4.5" in printed
    assert printed.endswith("5 bins\n")


def test_block_lu_copes_with_zeros_on_the_diagonal():
    rng = np.random.default_rng(0)
    band = sp.diags_array([rng.normal(size=60 - abs(at)) for at in (-1, 0, 1)], offsets=[-1, 0, 1])
    matrix, b = sp.csr_array(band)[rng.permutation(60)], rng.random(60)
    x = runpy.run_path(str(EXAMPLES / "block_lu.py"))["block_solve"](matrix, b, 3)
    np.testing.assert_allclose(matrix @ x, b)


def test_the_dec_file_splits_the_model_as_highs_reads_it(run):
    with pytest.warns(DecompWarning, match="a copy of the model"):
        assert run("pyomo_to_dec.py").split()[1:] == [f"once[{job}]" for job in range(12)]
    (model,) = Path().glob("*.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(model))
    sections = re.split(r"BLOCK \d+|MASTERCONSS", Path("assignment.dec").read_text())[1:]
    assert [len(section.split()) for section in sections] == [13, 13, 13, 13, 12]
    columns = [
        {j for row in names.split() for j in highs.getRowEntries(highs.getRowByName(row)[1])[1]}
        for names in sections[:-1]
    ]
    assert sorted(j for block in columns for j in block) == list(range(52))


def test_the_guide_gives_a_working_plugin_that_passes_its_suite(tmp_path):
    guide = (ROOT / "docs" / "how-to" / "plugins.md").read_text(encoding="utf-8")
    _, source, *_, tests = re.findall(r"```python\n(.*?)```", guide, re.S)
    project = tomllib.loads(re.search(r"```toml\n(.*?)```", guide, re.S)[1])["project"]
    install_plugin(tmp_path, *project["entry-points"]["decomp"].popitem(), source)
    there = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(tmp_path)}}
    listed = json.loads(decomp("plugins", "--json", **there).stdout)
    assert {part["name"]: part["plugin"] for part in listed["components"]}["even_rows"] == "even"
    (tmp_path / "test_even.py").write_text(tests)
    done = subprocess.run([sys.executable, "-m", "pytest"], capture_output=True, text=True, **there)
    assert (done.returncode, "4 passed" in done.stdout) == (0, True), done.stdout
