"""The command line's contract."""

import json
import os
import subprocess
import sys
import tomllib
from dataclasses import fields

import numpy as np
import pytest
from scipy.io import mmwrite
from typer.main import get_command

from decomp_framework import Settings
from decomp_framework.cli import build_app
from support import ROOT, decomp


@pytest.fixture
def path(tmp_path):
    mmwrite(tmp_path / "path.mtx", np.eye(12) + np.eye(12, k=1))
    return tmp_path / "path.mtx"


def test_json_has_the_promised_keys_and_equals_the_file(path, tmp_path):
    done = decomp("run", path, "--blocks", 3, "--json", "-o", tmp_path / "out.json")
    result = json.loads(done.stdout)
    assert result == json.loads((tmp_path / "out.json").read_text())
    assert result.keys() >= {"format_version", "status", "lower_bound", "details", "settings"}
    assert (result["form"], result["blocks"], result["border_size"]) == ("arrowhead", 3, 2)
    assert (result["row_blocks"] + result["column_blocks"]).count(-1) == 2
    assert result["measures"]["border_number"] == pytest.approx(22 / 24)
    checked = decomp("check", path, tmp_path / "out.json", "--json", "--max-rows", 2)
    assert (checked.returncode, json.loads(checked.stdout)["valid"]) == (1, False)


@pytest.mark.parametrize(("encoding", "mark"), [("utf-8", "⠁"), ("ascii", "#")])
def test_the_result_is_drawn_in_what_the_terminal_has(path, encoding, mark):
    environment = {**os.environ, "PYTHONIOENCODING": encoding}
    done = decomp("run", path, "-k", 2, env=environment, encoding="utf-8")
    assert "2 blocks in arrowhead form, border 1" in done.stdout
    assert any(mark <= letter <= chr(ord(mark) + 255 * (mark != "#")) for letter in done.stdout)


def test_no_decomposition_is_status_1(tmp_path):
    mmwrite(tmp_path / "dense.mtx", np.ones((4, 4)))
    done = decomp("run", tmp_path / "dense.mtx", "-k", 2, "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "not_found")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["run", "absent.mps"], "absent.mps"),
        (["run", "path.mtx", "-k", "0"], "--blocks"),
        (["run", "path.mtx", "-k", "two"], "two"),
        (["run", "path.mtx", "--option", "solver"], "KEY=VALUE"),
        (["run", "path.mtx", "-o", "out.jsno"], "json"),
        (["run", "path.mtx", "-o", "path.mtx"], "overwrite"),
        (["run", "path.mtx", "-o", "absent/out.json"], "absent"),
        (["rnu"], "run"),
    ],
)
def test_bad_input_is_status_2_and_one_message(path, words, cause):
    done = decomp(*words, cwd=path.parent)
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr
    assert os.listdir(path.parent) == ["path.mtx"]  # noqa: PTH208


def test_plugins_lists_every_part_of_the_design():
    listing = json.loads(decomp("plugins", "--json").stdout)
    names = {entry["name"] for entry in listing["components"]}
    assert names >= {"auto", "hyperrow", "kahypar", "ferris_horn", "exact", "colgen"}
    assert listing["problems"] == []


def test_the_version_is_the_projects():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert decomp("--version").stdout == f"decomp {project['version']}\n"


def test_every_setting_is_a_flag_of_run():
    flags = {flag for p in get_command(build_app()).commands["run"].params for flag in p.opts}
    names = {field.name.replace("options", "option") for field in fields(Settings)}
    assert {"--" + name.replace("_", "-") for name in names} - flags == {"--purpose"}
    assert "--for" in flags


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "decomp_framework", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "scipy", "numba", "pyomo", "matplotlib", "networkx", "dask"}


def test_the_help_of_run_has_the_output_suffixes_and_an_example(command):
    words = command("run", "--help").stdout.replace(",", " ").split()
    assert {".dec", ".ann", ".json", ".html", "benders", "Examples:"} <= set(words)
