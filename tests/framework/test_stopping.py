"""The time limit, Ctrl-C, and worker processes. Nothing here is timed: a failure never returns."""

import json
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

from decomp_framework import Context, Settings, Stopped, decompose
from decomp_framework.run import pipeline
from decomp_framework.run.clock import Clock
from support import decomp, install_plugin

STUBBORN = """
import pathlib, time
from decomp_framework import Decomposer, Decomposition, hookimpl

class Stubborn(Decomposer):
    name = "stubborn"
    proves = True

    def solve(self, problem, context):
        context.offer(Decomposition(problem.matrix, [0, 0, 1, -1], [0, 0, 1, 1]))
        pathlib.Path("offered").touch()
        time.sleep(600)

@hookimpl
def decomp_components():
    return [Stubborn]
"""
RUN = ["run", "eye.mtx", "-k", "2", "--method", "stubborn", "--json", "-o", "kept.json"]


@pytest.fixture
def stubborn(tmp_path):
    """How to start a command that knows a method which offers one answer and then hangs."""
    from scipy.io import mmwrite

    install_plugin(tmp_path, "stubborn", "stubborn", STUBBORN)
    mmwrite(tmp_path / "eye.mtx", np.eye(4))
    return {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(tmp_path)}}


def test_the_limit_holds_against_a_method_that_ignores_it(stubborn):
    done = decomp(*RUN, "--time-limit", 2, timeout=300, **stubborn)
    result = json.loads(done.stdout)
    assert (done.returncode, result["border_size"], result["stopped"]) == (0, 1, "time limit")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_keeps_the_best_result(stubborn, tmp_path):
    with subprocess.Popen(
        [sys.executable, "-m", "decomp_framework", *RUN],
        stdout=subprocess.DEVNULL,
        # A shell's background job ignores the signal, and its children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **stubborn,
    ) as process:
        while not (tmp_path / "offered").exists() and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert process.wait(300) == 0
    result = json.loads((tmp_path / "kept.json").read_text())
    assert (result["status"], result["stopped"]) == ("feasible", "interrupted")


def test_ctrl_c_while_the_methods_thread_starts(monkeypatch):
    start = threading.Thread.start

    def start_and_press(thread):
        start(thread)
        if thread.name == "decomp":
            raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", start_and_press)
    try:
        result = decompose(np.eye(4), 2)
    except KeyboardInterrupt:
        pytest.fail("the run was lost")
    assert result.stopped == "interrupted"


@pytest.mark.parametrize(("start_up", "most"), [(100, 900), (5000, 750)])
def test_start_up_shortens_the_limit_by_a_quarter_at_most(start_up, most, monkeypatch):
    limits = []
    monkeypatch.setattr(pipeline, "Clock", lambda limit: limits.append(limit) or Clock(limit))
    result = pipeline.run(np.eye(4), Settings(blocks=2, time_limit=1000), start_up=start_up)
    assert (limits, result.settings.time_limit) == ([most], 1000)


def test_a_worker_is_ended_at_the_limit():
    with pytest.raises(Stopped):
        Context(Settings(time_limit=0.2)).isolated(time.sleep, 600)


def test_a_worker_that_prints_or_asks_a_question_still_answers():
    context = Context()
    assert context.isolated(os.write, 1, b"noise") == 5
    assert context.isolated(os.read, 0, 1) == b""


def test_a_crash_costs_one_call():
    context = Context()
    with pytest.raises(ChildProcessError, match="status 3"):
        context.isolated(os._exit, 3)
    assert context.isolated(abs, -2) == 2
