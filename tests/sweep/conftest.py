import csv
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
import scipy.io
import scipy.sparse as sp
from typer.testing import CliRunner

from decomp_framework import registry
from decomp_framework.cli import build_app
from decomp_framework.toolkit.workers import end_workers
from support import install_plugin


class Lab:
    """A working folder with two identity matrices in models/, and the stunts installed."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def sweep(self, words, *more):
        """The command in this process, where a refusal is an exception."""
        arguments = ["sweep", *words.split(), *map(str, more)]
        return CliRunner().invoke(build_app(), arguments, catch_exceptions=False)

    def start(self, module, words, **keywords):
        command = [sys.executable, "-m", module, *words.split()]
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.processes.append(subprocess.Popen(command, **streams | keywords))
        return self.processes[-1]

    def rows(self, name="runs.csv"):
        with (self.folder / name).open(newline="", encoding="utf-8") as stream:
            return list(csv.DictReader(stream))

    def started(self):
        """The process of each run that reached the corner method."""
        return (self.folder / "started").read_text().split()

    def wait_for(self, name, ending="\n"):
        path, deadline = self.folder / name, time.monotonic() + 180
        while not (path.exists() and path.read_text().endswith(ending)):
            assert time.monotonic() < deadline, f"{name} never came"
            time.sleep(0.05)
        return path.read_text()


@pytest.fixture
def lab(tmp_path, monkeypatch):
    site, models = tmp_path / "site", tmp_path / "models"
    site.mkdir()
    models.mkdir()
    install_plugin(site, "stunts", "stunts", Path(__file__).with_name("stunts.py").read_text())
    for size in (4, 8):
        scipy.io.mmwrite(models / f"eye{size}.mtx", sp.eye_array(size))
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    monkeypatch.setenv("STUNT_FOLDER", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    registry.cache_clear()
    yield (lab := Lab(tmp_path))
    for process in lab.processes:
        process.kill()
        process.communicate()
    end_workers()
    registry.cache_clear()
