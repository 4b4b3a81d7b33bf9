"""A run that is cut short keeps its best decomposition and a valid bound."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress

import numpy as np
import pytest

from decomp_framework import Decomposition, DecompWarning, Matrix, Settings, decompose
from decomp_framework.run.pipeline import run

METHODS = ["exact", "fixed-cost", "assignment", "borndoerfer"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def hard():
    """A matrix that no method closes in minutes, and a poor start: 60 border rows."""
    rng = np.random.default_rng(0)
    halves = np.kron(np.eye(2), np.ones((70, 100)))
    dense = (rng.random((200, 200)) < 0.025) * np.vstack([2 * halves, np.ones((60, 200))])
    rows, columns = np.repeat([0, 1, -1], [70, 70, 60]), np.repeat([0, 1], 100)
    return dense, Decomposition(Matrix(dense), rows, columns)


def assert_open(result):
    assert result.status == "feasible"
    assert 0 <= result.lower_bound < result.border_size <= 60
    assert result.gap == pytest.approx(1 - result.lower_bound / result.border_size)


@pytest.mark.parametrize("method", METHODS)
def test_the_time_limit(method):
    dense, start = hard()
    result = decompose(dense, 2, method=method, form="bordered", start=start, time_limit=1)
    assert result.stopped == "time limit"
    assert_open(result)


@pytest.mark.parametrize("method", ["exact", "fixed-cost", "assignment"])
def test_ctrl_c_keeps_the_bound_that_the_method_has_reached(method, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    dense, start = hard()
    pressed = threading.Event()

    def press_at_a_bound(incumbent):
        bounds = [incumbent.lower_bound or 0]
        for saved in tmp_path.glob("*/progress"):
            with suppress(FileNotFoundError):
                bounds.append(pickle.loads(saved.read_bytes()).bound)
        if max(bounds) >= 1 and not pressed.is_set():
            pressed.set()
            raise KeyboardInterrupt

    settings = Settings(
        blocks=2, method=method, form="bordered", max_rows=90, refine="none", threads=2
    )
    result = run(dense, settings, start, press_at_a_bound)
    assert result.stopped == "interrupted"
    assert result.lower_bound >= 1
    assert_open(result)


def test_a_model_that_was_not_written_is_reported(tmp_path):
    dense, start = hard()
    options = {"write-model": tmp_path / "model.lp"}
    with pytest.warns(DecompWarning, match="model.lp was not written"):
        result = decompose(
            dense, 2, method="assignment", start=start, refine="none", time_limit=0, options=options
        )
    assert result.border_size == 60
    assert not list(tmp_path.iterdir())


@posix
def test_a_solver_that_ignores_its_limit_is_ended(tmp_path, monkeypatch):
    from decomp_framework.toolkit.workers import end_workers

    solver, started = tmp_path / "glpsol", tmp_path / "started"
    solver.write_text(
        '#!/bin/sh\n[ "$1" = --version ] && echo "GLPSOL 5.0" && exit\n'
        f"echo $$ > '{started}.new'; mv '{started}.new' '{started}'; exec sleep 600\n"
    )
    solver.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    end_workers()  # a new worker sees the new PATH

    def press_once_started(_):
        if started.exists() and not pressed:
            pressed.append(int(started.read_text()))
            raise KeyboardInterrupt

    pressed, (dense, start) = [], hard()
    settings = Settings(blocks=2, method="assignment", refine="none", options={"solver": "glpk"})
    assert_open(run(dense, settings, start, press_once_started))
    for _ in range(300):
        if not is_running(pressed[0]):
            return
        time.sleep(0.1)
    os.kill(pressed[0], signal.SIGKILL)
    pytest.fail("the solver outlived the run")


def is_running(process):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(process)], capture_output=True).stdout
    return bool(state.strip()) and not state.strip().startswith(b"Z")
