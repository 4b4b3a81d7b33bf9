"""Faults, limits and signals."""

import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest

from block_mips import INF, mip
from decomp_framework import Cuts, DecompWarning, Strategy, register, registry
from decomp_framework.toolkit import workers
from decomp_framework.toolkit.compile_watch import compiling
from decomp_framework.toolkit.files import write_matrix
from decomp_solve import solve
from decomp_solve.plain.mip import is_worth_a_restart
from decomp_toolkit.testing.small_models import market_split
from support import decomp, install_plugin

SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGTSTP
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
        "solve", "cover.mps", "--json", "--threads=2", *strategies("raises", "dies", "finds")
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
        preexec_fn=lambda: [signal.signal(number, signal.SIG_DFL) for number in SIGNALS],
        process_group=0,
    )
    while not (Path("waiting").exists() and Path("waiting").read_text()):
        assert process.poll() is None
        time.sleep(0.02)
    return process, psutil.Process(int(Path("waiting").read_text()))


def comes_true(condition):
    """Within a minute, which is far longer than any machine needs."""
    return any(condition() or time.sleep(0.02) for _ in range(3000))


def has_ended(worker):
    def is_gone():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return comes_true(is_gone)


@pytest.mark.parametrize("number", SIGNALS[:3])
def test_a_signal_ends_a_strategy_that_ignores_the_stop_and_writes_its_solution(stunts, number):
    process, worker = started_waiting()
    process.send_signal(number)
    assert process.wait(60) == 0
    answer = json.loads(Path("best.json").read_text())
    assert [answer[key] for key in ("status", "objective", "stopped")] == [
        *("feasible", 7, "interrupted")
    ]
    assert has_ended(worker)


def test_the_time_limit_ends_a_strategy_that_ignores_it(stunts):
    done = decomp("solve", "cover.mps", "--json", "--time-limit=1", *strategies("waits"))
    assert json.loads(done.stdout)["stopped"] == "time limit"


def test_ctrl_z_pauses_the_workers_and_a_killed_run_leaves_its_solution_but_no_worker(stunts):
    process, worker = started_waiting()
    assert comes_true(Path("best.json").exists)
    for number, is_paused in (
        (signal.SIGTSTP, True),
        (signal.SIGCONT, False),
        (signal.SIGTSTP, True),
    ):
        process.send_signal(number)
        for each in (worker, psutil.Process(process.pid)):
            assert comes_true(lambda e=each, p=is_paused: (e.status() == "stopped") is p)
    process.kill()
    process.wait()
    assert has_ended(worker)
    assert json.loads(Path("best.json").read_text())["objective"] == 7


def test_the_files_are_written_though_nobody_reads_the_output(stunts):
    command = [sys.executable, "-m", "decomp_framework", "solve", "cover.mps", "-o", "best.sol"]
    reader, writer = os.pipe()
    os.close(reader)
    subprocess.run([*command, "--log", "run.log"], stdout=writer, stderr=writer, check=False)
    os.close(writer)
    assert Path("best.sol").read_text().startswith("=obj= 3\n")
    assert "plain (bound)\nOptimal: objective 3" in Path("run.log").read_text()


def test_a_worker_needs_no_temporary_folder(monkeypatch):
    def refuse():
        raise FileNotFoundError("No usable temporary directory found")

    workers.end_workers()
    monkeypatch.setattr(workers.tempfile, "TemporaryFile", refuse)
    assert solve(COVER).objective == 3


def test_refuted_cuts_leave_the_plain_solver(stunts):
    model, planted = market_split()

    class CutsAllOff(Strategy):
        """Its cut leaves nothing, and its own solution then shows that."""

        name = "cuts-all-off"

        def solve(self, matrix, board, context):
            board.post_cuts(Cuts(np.ones((1, matrix.columns)), np.array([-1.0]), -1e9))
            board.post_solution(planted)
            board.post_cuts(Cuts(-np.ones((1, matrix.columns)), np.array([0.5]), 1e9))
            while board.cuts is not None:
                time.sleep(0.01)

    try:
        register(CutsAllOff)
        with pytest.warns(DecompWarning, match="contradicts cuts from cuts-all-off"):
            answer = solve(model, strategies=["plain", "cuts-all-off"], time_limit=120)
    finally:
        registry.cache_clear()
    assert (answer.status, answer.bound_by) == ("optimal", "plain")


def test_no_time_gives_no_solution_and_the_exit_status_1(stunts):
    done = decomp("solve", "cover.mps", "--time-limit=0", "-o", "best.sol")
    assert (done.returncode, done.stdout[:21]) == (1, "No solution was found")
    assert "best.sol was not written" in done.stderr


def test_a_limit_before_the_strategies_start_is_not_blamed_on_the_model():
    lp = mip([[1, 1, 0], [0, 1, 1]], [2, 3, 2], 1, INF, 1, integer=False)
    assert "did not help" not in solve(lp, time_limit=0).message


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


def test_the_plain_solver_starts_again_within_limits_that_fix_most_columns():
    """Alone it would never find the planted point, and the limits leave little else."""
    split, planted = market_split()
    model = replace(split, objective=np.append(np.ones(60), 1000))
    lower, upper = np.r_[planted[:56], np.zeros(5)], np.r_[planted[:56], np.ones(5)]

    class Fixes(Strategy):
        name = "fixes"

        def solve(self, matrix, board, context):
            board.post_solution(np.append(np.zeros(60), 1))
            board.post_limits(lower, upper)
            board.post_bound(planted.sum() - 1)

    try:
        register(Fixes)
        matrix = type(COVER)(model.coefficients, model=model)
        answer = solve(matrix, strategies=["plain", "fixes"], time_limit=20)
    finally:
        registry.cache_clear()
    assert (answer.status, answer.solution_by) == ("optimal", "plain")
    assert answer.objective == planted.sum()


def test_a_solve_says_once_that_it_compiles(capsys):
    def compile_something(answer):
        with compiling.cache_miss(writable=True):
            pass

    solve(COVER, progress=True, callback=compile_something)
    assert capsys.readouterr().err.count("Compiling.") == 1
