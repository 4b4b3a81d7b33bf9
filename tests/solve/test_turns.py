"""The sharing of threads, on a simulated machine."""

import math
from collections import Counter

import pytest

from decomp_framework import Settings
from decomp_framework.extend import settings
from decomp_solve.race.merit import Merit, is_notable
from decomp_solve.race.turns import Turns

TURN = 0.1
CORES = [2, 16, 64]


class Machine:
    """`widths` has the most threads that each strategy can use. `plain` ignores its grant."""

    def __init__(self, cores, widths, *, is_lp=False, nonzeros=0):
        self.cores, self.widths, self.elapsed, self.gap = cores, widths, 0.0, 0.9
        self.merit, self.turns = Merit(cores, nonzeros, is_lp=is_lp), Turns(cores, may_crowd=True)
        for name in widths:
            self.merit.add(name, is_baseline=name == "plain")
        self.grants = dict.fromkeys(widths, 1)

    def run(self, seconds, each_turn=lambda used: None):
        """By strategy, the threads that it has had on average."""
        total = Counter()
        for _ in range(round(seconds / TURN)):
            busy = {
                name: width
                if name == "plain" and self.grants[name]
                else min(width, self.grants[name])
                for name, width in self.widths.items()
            }
            crowding = max(sum(busy.values()) / self.cores, 1)
            used = {name: TURN * threads / crowding for name, threads in busy.items()}
            for name, cpu in used.items():
                self.merit.spend(name, cpu)
            each_turn(used)
            self.elapsed += TURN
            shares, resting = self.merit.shares(self.elapsed), self.merit.resting(self.elapsed)
            self.grants = self.turns.next_turn(TURN, used, shares, resting)
            total.update(used)
        return {name: total[name] / seconds for name in self.widths}

    def closing(self, name):
        def each_turn(used):
            if used[name]:
                self.gap *= 0.95
                self.merit.reward(name, self.gap, is_solution=False)

        return each_turn


@pytest.mark.parametrize("cores", [1, *CORES])
def test_a_silent_plain_solver_keeps_its_core_against_useless_solutions(cores):
    machine = Machine(cores, {"plain": 1, "a": math.inf, "b": math.inf})
    had = machine.run(60, lambda used: machine.merit.reward("a", 0.9999, is_solution=True))
    assert had["plain"] > 0.95 * min(cores / 2, 1)
    assert sum(had.values()) > 0.95 * cores
    assert had["a"] > had["b"] > 0


@pytest.mark.parametrize("cores", [1, *CORES])
def test_whoever_closes_the_gap_gets_most_threads_and_gives_them_back(cores):
    machine = Machine(cores, {"plain": cores, "a": math.inf, "b": math.inf})
    machine.run(10, machine.closing("a"))
    assert machine.run(20, machine.closing("a"))["a"] > 0.8 * cores
    machine.run(120)
    had = machine.run(20)
    assert min(had["plain"], had["a"]) > 0.35 * cores  # its bound is still the best
    machine.merit.reward("plain", 0.9 * machine.gap, is_solution=False)
    machine.run(20)
    assert machine.run(20)["plain"] > 0.7 * cores


@pytest.mark.parametrize("cores", CORES)
def test_threads_that_the_leader_cannot_use_go_to_the_others(cores):
    machine = Machine(cores, {"plain": 1, "a": 1, "b": math.inf, "waits": 0})
    machine.run(10, machine.closing("a"))
    had = machine.run(20, machine.closing("a"))
    assert had["a"] > 0.95
    assert sum(had.values()) > 0.95 * cores


@pytest.mark.parametrize("cores", CORES)
def test_a_forecast_gets_the_threads_at_once_until_it_is_overrun(cores):
    machine = Machine(
        cores, {"plain": 2, "a": math.inf, "b": math.inf}, is_lp=True, nonzeros=400_000 * cores
    )
    machine.run(6)
    machine.merit.note_forecast("a", 5 * cores)
    assert machine.run(5)["a"] > 0.8 * cores
    machine.run(10)
    assert machine.run(10)["a"] < 0.6 * cores


def test_the_simplex_method_has_its_chance_before_a_forecast_takes_over():
    machine = Machine(2, {"plain": 1, "a": math.inf}, is_lp=True, nonzeros=10**6)
    machine.merit.note_forecast("a", 10)
    assert machine.run(4.5)["plain"] > 0.95


def test_a_silent_start_on_an_lp_is_not_starved():
    machine = Machine(2, {"plain": 2, "benders": math.inf}, is_lp=True)
    assert machine.run(60)["benders"] > 0.6


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "200000 100000\n"}, 2),
        ({"cpu.max": "150000 100000\n"}, 2),
        ({"cpu.max": "max 100000\n"}, 64),
        ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
    ],
)
def test_a_container_s_quota_limits_the_threads(files, cores, tmp_path, monkeypatch):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(settings, "_CGROUP", tmp_path)
    monkeypatch.setattr(settings.os, "sched_getaffinity", lambda pid: range(64), raising=False)
    assert Settings().threads == cores


def test_a_silent_strategy_has_time_for_its_first_bound_beside_small_gains_of_another():
    machine = Machine(2, {"plain": 1, "silent": 1, "busy": 1})
    had = machine.run(60, lambda used: machine.merit.reward("busy", 0.9, is_solution=True))
    assert 60 * had["silent"] > 12 and had["plain"] > 0.95


def test_given_blocks_have_more_of_the_first_seconds():
    merit = Merit(2, 0, is_lp=False)
    merit.add("plain", is_baseline=True)
    merit.add("blocks", is_baseline=False)
    usual, merit.has_given_blocks = merit.shares(1.0)["blocks"], True
    assert merit.shares(1.0)["blocks"] > 2 * usual


def test_near_its_end_the_plain_solver_has_two_threads_mostly_to_itself():
    machine = Machine(2, {"plain": 1, "a": 1})
    machine.merit.reward("plain", 5e-4, is_solution=True)
    had = machine.run(20)
    assert had["plain"] > 0.95 and 0.1 < had["a"] < 0.3
    machine.merit.reward("a", 2e-4, is_solution=True)
    assert machine.run(5)["a"] > 0.9


@pytest.mark.parametrize(
    ("before", "after", "bound", "counts"),
    [
        (math.inf, 9, 0, True),
        (9, 8.9999, -math.inf, True),
        (9, 8.9999, 0, False),
        (9, 8.9999, 8.99, True),
        (9, 9, 9, False),
    ],
)
def test_a_solution_counts_by_the_share_of_the_gap_that_it_closes(before, after, bound, counts):
    assert is_notable(before, after, bound) is counts
