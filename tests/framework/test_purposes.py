"""`--for`, with a purpose that is written from promised names alone."""

import json
import math
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.io import mmwrite

from decomp_framework import (
    BORDER,
    Decomposition,
    DecompWarning,
    Form,
    Format,
    InputError,
    InvalidDecomposition,
    ObjectiveBound,
    Option,
    Output,
    PluginError,
    Purpose,
    Result,
    Status,
    check,
    decompose,
    read_matrix,
    read_result,
    register,
)

PATH = np.eye(12) + np.eye(12, k=1)
BOUND = Option("claimed-bound", -math.inf)
QUICK = {"effort": "fast", "threads": 1}


class Widest(Purpose):
    """The candidate with the largest border, which no method would pick."""

    name = "widest"
    suffixes = (".wide",)
    options = (BOUND,)

    def unsuitable(self, matrix):
        return "it is tiny" if matrix.rows < 5 else None

    def choose(self, problem, candidates, context):
        self.seen = problem, candidates
        best, *others = sorted(candidates, key=lambda found: -found.border_size)
        bound = ObjectiveBound(context.option(BOUND), np.ones(problem.matrix.rows), ((3, 1, 0.5),))
        return Result(
            Status.FEASIBLE, best, None, "Wide.", alternatives=tuple(others), objective_bound=bound
        )


class Wide(Format):
    name = "wide"
    suffixes = (".wide", ".wider")

    def write(self, result, path):
        return Output({path: result.message.encode()})


@pytest.fixture
def widest(plugins, tmp_path):
    mmwrite(tmp_path / "path.mtx", PATH)
    register(Wide)
    return register(Widest())


def cut_at(matrix, *rows):
    """Two blocks of the path, with the first of `rows` between them."""
    labels = np.array([0] * rows[0] + [1] * (12 - rows[0]))
    labels[list(rows)] = BORDER
    return Decomposition(matrix, labels, (np.arange(12) > rows[0]).astype(int), 2)


@pytest.mark.parametrize("blocks", [None, 2])
def test_it_sees_the_whole_matrix_and_candidates_that_keep_the_pins(widest, blocks):
    result = decompose(PATH, blocks, purpose="widest", border="r2", **QUICK)
    problem, candidates = widest.seen
    assert problem.matrix.shape == (12, 12)
    assert np.flatnonzero(problem.pinned).tolist() == [2]
    assert all(found.row_blocks[2] == BORDER for found in candidates)
    plain = decompose(PATH, blocks, border="r2", top=8, **QUICK)
    assert [found.border_size for found in candidates] == [
        found.border_size for found in (plain.decomposition, *plain.alternatives)
    ]
    assert result.border_size == max(found.border_size for found in candidates)
    assert result.alternatives == ()
    assert "--for=widest" in result.settings.arguments()


def test_the_start_is_a_candidate_and_nothing_refines_the_choice(widest):
    matrix = read_matrix(PATH)
    start = cut_at(matrix, 5, 0, 1, 8, 9, 10)
    found = decompose(matrix, purpose="widest", start=start, **QUICK).decomposition
    assert found.line_blocks.tolist() == start.line_blocks.tolist()
    assert len(widest.seen[1]) > 1


def test_it_can_ask_for_another_form_and_number_of_blocks():
    class Asking(Widest):
        def candidates(self, problem, context):
            by_keyword = context.solve(problem, "hyperrow", form="bordered-columns", blocks=3)
            by_problem = context.solve(replace(problem, form=Form.BORDERED), "auto")
            return [by_keyword.decomposition, by_problem.decomposition]

    decompose(PATH, purpose=(purpose := Asking()), **QUICK)
    columns_only, rows_only = purpose.seen[1]
    assert (columns_only.blocks, len(columns_only.border_rows)) == (3, 0)
    assert len(rows_only.border_columns) == 0


def test_no_candidate_is_not_found_and_a_broken_pin_is_the_purposes_fault():
    class Empty(Widest):
        def candidates(self, problem, context):
            return ()

    class Careless(Widest):
        def candidates(self, problem, context):
            return [cut_at(problem.matrix, 5)]

    assert decompose(PATH, 2, purpose=Empty()).status is Status.NOT_FOUND
    with pytest.raises(PluginError, match=r"purpose 'widest'.*r2 is in a block, but --border"):
        decompose(PATH, 2, purpose=Careless(), border="r2")


def test_an_overrun_returns_the_last_result_offered():
    release = threading.Event()

    class Slow(Widest):
        def candidates(self, problem, context):
            context.offer(cut_at(problem.matrix, 5))
            context.offer(self.choose(problem, [cut_at(problem.matrix, 5, 1)], context))
            context.offer(cut_at(problem.matrix, 6))
            release.wait(300)
            return ()

    result = decompose(PATH, 2, purpose=Slow(), time_limit=0.2)
    release.set()
    assert (result.border_size, result.message, result.stopped) == (2, "Wide.", "time limit")
    assert result.objective_bound.value == -math.inf


@pytest.mark.parametrize("value", [-math.inf, math.inf, 2.5])
def test_the_objective_bound_survives_strict_json(widest, tmp_path, value):
    path = tmp_path / "stored.json"
    decompose(PATH, 2, purpose="widest", options={BOUND.name: value}, **QUICK).write(path)
    json.loads(path.read_text(), parse_constant=pytest.fail)
    bound = read_result(path, PATH).objective_bound
    assert (bound.value, bound.column_costs) == (value, ((3, 1, 0.5),))
    assert bound.row_multipliers.tolist() == [1] * 12


def test_check_has_it_judge_one_decomposition(widest, command):
    matrix = read_matrix(PATH)
    check(matrix, cut_at(matrix, 5, 1)).write("given.json")
    done = command("check", "path.mtx", "given.json", "--for", "widest", "--json", "-o", "a.wide")
    verdict = json.loads(done.stdout)
    assert (verdict["valid"], verdict["border_size"], len(widest.seen[1])) == (True, 2, 1)
    assert (verdict["objective_bound"]["value"], verdict["details"]["purpose"]) == (
        "-inf",
        "widest",
    )
    assert Path("a.wide").read_text() == "Wide."
    with pytest.raises(InvalidDecomposition, match="r3 is in a block"):
        check(matrix, "given.json", purpose="widest", border="r3")


@pytest.mark.parametrize(
    ("words", "purpose"),
    [([], "widest"), (["-k", 2], None), (["--method", "auto"], None), (["--for", "none"], None)],
)
def test_an_output_implies_it_unless_the_user_asks_for_more(widest, command, words, purpose):
    done = command("run", "path.mtx", "-o", "a.wide", "--json", "--effort", "fast", *words)
    assert json.loads(done.stdout)["settings"]["purpose"] == purpose
    assert (Path("a.wide").read_text() == "Wide.") == (purpose == "widest")


def test_the_first_of_two_implied_purposes_is_taken(widest, command):
    register(type("Wider", (Widest,), {"name": "wider", "suffixes": (".wider",)}))
    with pytest.warns(DecompWarning, match="this one is --for wider"):
        done = command("run", "path.mtx", "-o", "a.wider", "-o", "a.wide", "--json")
    assert json.loads(done.stdout)["settings"]["purpose"] == "wider"


def test_an_unsuitable_purpose_is_refused_if_named_and_dropped_if_implied(widest, command):
    mmwrite("tiny.mtx", np.eye(4))
    with pytest.raises(InputError, match="--for widest cannot be used: it is tiny"):
        command("run", "tiny.mtx", "--for", "widest")
    with pytest.warns(DecompWarning, match="it is tiny"):
        assert command("run", "tiny.mtx", "-o", "a.wide").exit_code == 0


def test_an_alternative_can_be_picked_from_a_run_or_a_stored_result(widest, command):
    check(PATH, cut_at(read_matrix(PATH), 5, 1)).write("start.json")
    asked = "run", "path.mtx", "--for", "widest", "--start", "start.json", "--top", 3, "--json"
    whole = json.loads(command(*asked, "-o", "all.json").stdout)
    for words in (asked, ("check", "path.mtx", "all.json")):
        command(*words, "--pick", 1, "-o", "one.json")
        picked = json.loads(Path("one.json").read_text())
        for key in ("row_blocks", "column_blocks", "measures"):
            assert picked[key] == whole["alternatives"][0][key]
    with pytest.raises(InputError, match="no alternative 7"):
        read_result("all.json", PATH).alternative(7)


def test_an_output_is_vetted_before_the_search_and_its_commands_come_last(widest, command):
    @register
    class Picky(Wide):
        def vet(self, matrix):
            if matrix.rows < 12:
                raise InputError("it is short.")

        def write(self, result, path):
            return Output({path: b""}, commands="load it")

    mmwrite("short.mtx", PATH[:8])
    with pytest.raises(InputError, match="it is short"):
        command("run", "short.mtx", "-k", 2, "--for", "widest", "-o", "a.wide")
    assert not hasattr(widest, "seen")
    assert command("run", "path.mtx", "-k", 2, "-o", "a.wide").stdout.endswith("\nload it\n")
    assert json.loads(command("run", "path.mtx", "-k", 2, "-o", "a.wide", "--json").stdout)
