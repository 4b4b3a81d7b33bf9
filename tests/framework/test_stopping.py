"""The time limit, Ctrl-C, and worker processes. Nothing here is timed: a failure never returns."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Future

import numpy as np
import pytest

from decomp_framework import Context, Format, Settings, Stopped, decompose, register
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
        context.using(threads=2).map(time.sleep, [600])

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


posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def started(*words, **keywords):
    return subprocess.Popen(
        [sys.executable, "-m", "decomp_framework", *words],
        **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE),
        # A shell's background job ignores the signal, and its children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **keywords,
    )


@posix
def test_the_limit_holds_against_a_pipe_that_never_ends(tmp_path):
    with started("run", "-", "--time-limit=0.1", "--json", "-o", "a.json", cwd=tmp_path) as process:
        assert process.wait(300) == 1
        result, notes = json.load(process.stdout), process.stderr.read()
    assert (result["status"], result["stopped"]) == ("not_found", "time limit")
    assert result.keys() == decompose(np.eye(2), 2).to_dict().keys()
    assert notes == b"Note: Nothing was written, because the input was not read.\n"


def test_a_long_file_is_read_no_further_after_the_limit(plugins, tmp_path):
    go_on, ended = threading.Event(), Future()

    @register
    class Slow(Format):
        name, suffixes = "slow", (".slow",)

        def read_matrix(self, source):
            go_on.wait(300)
            try:
                ended.set_result(len(list(source.lines())))
            except Stopped as stop:
                ended.set_exception(stop)

    (tmp_path / "long.slow").write_text("word\n" * 10**6)
    result = decompose(tmp_path / "long.slow", time_limit=0.1)
    go_on.set()
    assert (result.status, result.stopped) == ("not_found", "time limit")
    assert "long.slow" in result.message
    assert isinstance(ended.exception(300), Stopped)


WAIT = "[time.sleep(0.01) for _ in range(20000)]"
PRESS = f"os.kill(os.getpid(), signal.SIGINT); {WAIT}"


@posix
@pytest.mark.parametrize(
    ("library", "code"),
    [
        ("typer", PRESS),
        ("numpy", f"try: {PRESS}\nexcept KeyboardInterrupt: raise ImportError from None"),
        ("numpy", f"class Lost:\n def __del__(self): {PRESS}\nLost()\n{WAIT}"),
    ],
    ids=["plain", "turned into an ImportError", "dropped by a finaliser"],
)
def test_ctrl_c_while_a_library_loads(tmp_path, library, code):
    (tmp_path / f"{library}.py").write_text(f"import os, signal, time\n{code}")
    with started("run", "any.mtx", cwd=tmp_path) as process:
        assert (process.wait(300), process.stderr.read().strip()) == (130, b"")


@posix
@pytest.mark.parametrize("limit", [[], ["--time-limit=600"]])
def test_ctrl_c_while_reading(tmp_path, limit):
    os.mkfifo(tmp_path / "pipe.mtx")
    run = started("run", "pipe.mtx", *limit, cwd=tmp_path)
    with run as process, (tmp_path / "pipe.mtx").open("w"):
        process.send_signal(signal.SIGINT)
        assert (process.wait(300), process.stderr.read().strip()) == (130, b"")


@posix
def test_ctrl_c_keeps_the_best_result(stubborn, tmp_path):
    with started(*RUN, **stubborn) as process:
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


def test_sigterm_during_a_write_leaves_no_draft(tmp_path):
    script = """
import os, pathlib, signal
from decomp_framework.cli import main
pathlib.Path.replace = lambda *_: os.kill(os.getpid(), signal.SIGTERM)
main()
"""
    words = ["generate", "flow", "-o", "model.mps"]
    done = subprocess.run([sys.executable, "-c", script, *words], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stderr, list(tmp_path.iterdir())) == (143, b"", [])
