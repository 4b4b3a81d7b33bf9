"""Faults, limits and signals, and how the threads are shared."""

import json
import os
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from block_mips import INF, mip
from decomp_framework import Cuts, Strategy, register, registry
from decomp_framework.toolkit.files import write_matrix
from decomp_solve import plain, solve
from decomp_solve.race.turns import Turns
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


@pytest.mark.parametrize(("bound", "restarts"), [(5.1, False), (8, True)])
def test_the_plain_solver_starts_again_only_for_cuts_that_lead_clearly(bound, restarts):
    board = SimpleNamespace(cuts=Cuts(None, np.zeros(1), bound), objective=10.0)
    solver = plain._Mip(COVER.model, board, None)
    solver._own_bound = 5.0
    assert solver._has_better_cuts() is restarts


class FakeLane:
    """Keeps one thread busy whenever it may run."""

    def __init__(self, is_baseline):
        self.strategy = SimpleNamespace(is_baseline=is_baseline)
        self.is_paused, self.cpu = False, 0.0

    def set_paused(self, is_paused):
        self.is_paused = is_paused

    def cpu_seconds(self):
        return self.cpu


def last_shares(is_closing):
    """The baseline's and the other's turns in the second of two minutes, on one thread."""
    turns, lanes, taken = Turns(1, 0), [FakeLane(True), FakeLane(False)], Counter()
    for lane in lanes:
        turns.add(lane)
    for turn in range(1200):
        turns.next_turn(0.1)
        (running,) = (lane for lane in lanes if not lane.is_paused)
        running.cpu += 0.1
        taken[running] += turn >= 600
        if is_closing and running is lanes[1]:
            turns.reward(running, 1.0, 0.95, is_solution=False)
    return [taken[lane] / 600 for lane in lanes]


def test_one_thread_is_taken_in_turns_and_goes_to_whoever_closes_the_gap():
    assert last_shares(is_closing=False)[0] > 0.9
    assert last_shares(is_closing=True)[1] > 0.7


def test_a_leader_that_can_use_both_threads_is_not_kept_to_the_one_that_it_gets_in_a_crowd():
    turns, baseline, leader = Turns(2, 0), FakeLane(True), FakeLane(False)
    turns.add(baseline)
    turns.add(leader)
    for _ in range(200):
        turns.next_turn(0.1)
        running = [lane for lane in (baseline, leader) if not lane.is_paused]
        for lane in running:
            lane.cpu += 0.2 / len(running)
        turns.reward(leader, 1.0, 0.95, is_solution=False)
    assert leader.cpu > 5 * baseline.cpu
