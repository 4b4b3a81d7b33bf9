"""Faults, limits and signals."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from block_mips import INF, mip
from decomp_framework import Strategy, register, registry
from decomp_framework.toolkit.files import write_matrix
from decomp_solve import solve
from decomp_solve.plain.mip import is_worth_a_restart
from decomp_toolkit.testing.small_models import market_split
from support import decomp, install_plugin

COVER = mip([[1, 1, 0], [0, 1, 1]], [2, 3, 2], 1, INF, 1)


@pytest.fixture
def stunts(tmp_path, monkeypatch):
    """A folder with cover.mps, whose optimum is 3, and the stunts installed for the command."""
    install_plugin(tmp_path, "stunts", "stunts", Path(__file__).with_name("stunts.py").read_text())
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    write_matrix(COVER, "cover.mps")
    return tmp_path


def strategies(*names):
    return [f"--strategy={name}" for name in names]


def test_a_strategy_that_crashes_costs_a_note(stunts):
    done = decomp(
        "solve", "cover.mps", "--json", "--threads=2", *strategies("raises", "dies", "late")
    )
    assert (done.returncode, json.loads(done.stdout)["objective"]) == (0, 3)
    assert "'raises' (from stunts) failed: ValueError: a slip. The others went on." in done.stderr
    assert "'dies' failed: its worker process crashed" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_false_point_and_a_bound_that_the_start_contradicts_are_dropped(stunts):
    Path("start.sol").write_text("c0 1\nc2 1\n")
    done = decomp("solve", "cover.mps", "--json", "--start=start.sol", *strategies("lies"))
    answer = json.loads(done.stdout)
    assert [answer[key] for key in ("status", "objective", "bound")] == ["feasible", 4, None]
    assert "A solution contradicts a bound from lies" in done.stderr


def started_waiting(*more):
    command = [sys.executable, "-m", "decomp_framework", "solve", "cover.mps", "-o", "best.json"]
    process = subprocess.Popen(
        [*command, *strategies("waits"), *more],
        stderr=subprocess.DEVNULL,
        # A shell's background job ignores Ctrl-C, and passes that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not (Path("waiting").exists() and Path("waiting").read_text()):
        assert process.poll() is None
        time.sleep(0.02)
    return process, psutil.Process(int(Path("waiting").read_text()))


def has_ended(worker):
    try:
        while worker.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.02)
    except psutil.NoSuchProcess:
        pass
    return True


@pytest.mark.parametrize("stopped", ["time limit", "interrupted"])
def test_a_strategy_that_ignores_the_stop_is_ended_and_its_solution_written(stunts, stopped):
    process, worker = started_waiting("--time-limit=4" if stopped == "time limit" else "--seed=0")
    if stopped == "interrupted":
        process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0
    answer = json.loads(Path("best.json").read_text())
    assert (answer["status"], answer["objective"], answer["stopped"]) == ("feasible", 7, stopped)
    assert has_ended(worker)


def test_no_worker_outlives_a_killed_run(stunts):
    process, worker = started_waiting()
    process.kill()
    process.wait()
    assert has_ended(worker)


def test_no_time_gives_no_solution_and_the_exit_status_1(stunts):
    done = decomp("solve", "cover.mps", "--time-limit=0", "-o", "best.sol")
    assert (done.returncode, done.stdout[:21]) == (1, "No solution was found")
    assert "best.sol was not written" in done.stderr


def test_the_terminal_has_a_line_for_each_step_and_says_whether_blocks_helped(stunts):
    done = decomp("solve", "cover.mps", *strategies("plain"))
    assert done.stderr.split()[:6] == ["seconds", "solution", "bound", "gap", "found", "by"]
    assert done.stderr.splitlines()[-1].split()[1:5] == ["3", "3", "0.00%", "plain"]
    assert done.stdout.startswith("Optimal: objective 3, bound 3, gap 0.00%.")
    assert "Decomposing was not needed" in done.stdout


def test_the_plain_solver_takes_the_solution_of_a_script_s_own_strategy():
    model, planted = market_split()

    class Knows(Strategy):
        name = "knows"

        def solve(self, matrix, board, context):
            board.post_solution(planted)

    try:
        register(Knows)
        matrix = type(COVER)(model.coefficients, model=model)
        answer = solve(matrix, strategies=["plain", "knows"], threads=1, time_limit=120)
    finally:
        registry.cache_clear()
    assert (answer.status, answer.solution_by, answer.bound_by) == ("optimal", "knows", "plain")


@pytest.mark.parametrize(
    ("bound", "age", "restarts"), [(5.1, 0, False), (8, 0, True), (8, 20, False), (9.9, 40, False)]
)
def test_the_plain_solver_starts_again_only_for_cuts_that_outweigh_its_tree(bound, age, restarts):
    assert is_worth_a_restart(bound, 5.0, 10.0, age) is restarts
