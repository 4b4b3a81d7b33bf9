"""Plugins as strangers write them, found through real entry points."""

import os
import textwrap

import numpy as np
import pytest

from decomp_framework import (
    Decomposer,
    Decomposition,
    DecompWarning,
    GraphModel,
    InputError,
    Measure,
    Partitioner,
    PluginError,
    Refiner,
    Result,
    Status,
    decompose,
    register,
    registry,
)
from decomp_heuristics.models import HyperRow
from support import decomp, install_plugin

pytestmark = pytest.mark.usefixtures("own_registry")

BLOCKS = np.kron(np.eye(2), np.ones((3, 3)))
PLAIN = {"blocks": 2, "method": "hyperrow", "refine": "none", "threads": 1}
HALF = """
    @hookimpl
    def decomp_components():
        def half(decomposition):
            return 0.5
        return [half]
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put a one-module distribution on the path."""

    def install(entry, code):
        module = f"plugin_{tmp_path.name}_{entry}"
        source = "from decomp_framework import hookimpl\n" + textwrap.dedent(code)
        install_plugin(tmp_path, entry, module, source)
        monkeypatch.syspath_prepend(tmp_path)

    return install


def test_an_entry_point_is_all_it_takes(install):
    install("stranger", "\n    decomp_interface = 1" + HALF)
    assert registry().origin(registry().get(Measure, "half")) == "stranger"
    assert not registry().problems


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("import a_module_that_is_missing", "No module named 'a_module_that_is_missing'"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("\n    decomp_interface = 2" + HALF, "built for plugin interface 2.*has interface 1"),
        (HALF + "    @hookimpl\n    def decomp_typo(): pass", "unknown hook 'decomp_typo'"),
        (HALF + "    @hookimpl\n    def decomp_derived_components(typo): pass", "typo"),
        ("@hookimpl\ndef decomp_components(): 1 / 0", "ZeroDivisionError"),
        ("@hookimpl\ndef decomp_components(): raise SystemExit", "SystemExit"),
        ("@hookimpl\ndef decomp_components(): return 7", "not iterable"),
        ("@hookimpl\ndef decomp_components(): return [7]", "7 is not a decomp component"),
    ],
)
def test_a_broken_plugin_is_named_and_the_others_work(install, code, cause):
    install("broken", code)
    with pytest.warns(DecompWarning, match=f"(?s)plugin 'broken'.*{cause}"):
        assert registry().find(Measure, "white")
    assert len(registry().problems) == 1
    assert not registry().find(Measure, "half")


def test_our_component_keeps_its_name_against_an_earlier_plugin(install):
    install("aardvark", HALF.replace("half", "white"))
    with pytest.warns(DecompWarning, match="'aardvark'.*'white' is taken by the plugin 'measures'"):
        assert registry().origin(registry().get(Measure, "white")) == "measures"


def test_two_strangers_with_one_name_are_both_named(install):
    install("first", HALF)
    install("second", HALF)
    with pytest.warns(DecompWarning, match="'second'.*'half' is taken by the plugin 'first'"):
        assert registry().origin(registry().get(Measure, "half")) == "first"


def test_an_entry_point_with_our_name_is_refused(install):
    install("measures", HALF)
    with pytest.warns(DecompWarning, match="'measures'.*entry point has that name"):
        assert registry().find(Measure, "white")


def test_a_plugin_adds_commands_and_its_bad_ones_cost_a_note_each(install, tmp_path):
    install(
        "extra",
        """
        def hello(name: str): print("hello", name)
        def run(): pass
        def odd(value: complex): pass
        @hookimpl
        def decomp_commands(): return [7, odd, run, hello]
        """,
    )
    done = decomp("hello", "you", env={**os.environ, "PYTHONPATH": str(tmp_path)})
    assert (done.returncode, done.stdout) == (0, "hello you\n")
    assert ["'extra'" in line for line in done.stderr.splitlines()] == [True] * 3


def test_a_plain_function_is_a_measure_and_can_be_redefined():
    for value in (0.25, 0.75):

        @register
        def constant(decomposition, value=value):
            return value

        assert decompose(BLOCKS, measure="constant", **PLAIN).measures["constant"] == value
    assert constant(None) == 0.75


def test_a_plain_function_as_a_partitioner():
    def halves(graph, parts, **_):
        return np.arange(graph.vertices) * parts // graph.vertices

    assert register(halves, Partitioner) is halves
    result = decompose(BLOCKS, partitioner="halves", **PLAIN)
    assert result.decomposition.column_blocks.tolist() == [0, 0, 0, 1, 1, 1]


def test_a_graph_model_class_becomes_a_method():
    @register
    class Rows(HyperRow):
        name = "rows"

    assert decompose(BLOCKS, **PLAIN | {"method": "rows"}).border_size == 0


def white(decomposition):
    return 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((white,), "'white' is taken by the plugin 'measures'"),
        ((type("Clash", (HyperRow,), {"name": "auto"}),), "method name 'auto' is taken"),
        ((lambda decomposition: 1,), "lambda has no name"),
        ((white, GraphModel), "interface with one method"),
        ((HyperRow, Partitioner), "takes a plain function"),
        ((type("Idle", (Partitioner,), {"name": "idle"}),), "abstract.*partition"),
        ((type("Nameless", (Measure,), {"score": white}),), "Nameless needs a `name`"),
        ((dict,), "not a decomp component"),
    ],
)
def test_register_refuses_with_the_cause_and_adds_nothing(arguments, cause):
    before = registry().all(object)
    with pytest.raises(InputError, match=cause):
        register(*arguments)
    assert registry().all(object) == before


def crossed(matrix):
    return Decomposition(matrix, [0, 0, 0, 1, 1, 1], [1, 1, 1, 0, 0, 0])


@pytest.mark.parametrize(
    ("interface", "setting", "answer", "cause"),
    [
        (Partitioner, "partitioner", lambda graph, _: [9] * graph.vertices, "from 0 to 1"),
        (Partitioner, "partitioner", lambda *_: [0, 1], "each of the 6 vertices"),
        (Partitioner, "partitioner", lambda *_: 1 / 0, "ZeroDivisionError"),
        (Measure, "measure", lambda _: 1.5, "not between 0 and 1"),
        (Measure, "measure", lambda _: float("nan"), "not between 0 and 1"),
        (Refiner, "refine", lambda problem, *_: crossed(problem.matrix), "has a nonzero in"),
        (Decomposer, "method", lambda *_: None, "instead of a Result"),
        (Decomposer, "method", lambda *_: Result(Status.INFEASIBLE), "claimed a proof"),
        (
            Decomposer,
            "method",
            lambda problem, _: Result(Status.FEASIBLE, crossed(problem.matrix)),
            "has a nonzero in",
        ),
    ],
)
def test_a_wrong_answer_is_an_error_that_names_its_author(interface, setting, answer, cause):
    def culprit(*arguments, **_):
        return answer(*arguments)

    register(culprit, interface)
    with pytest.raises(PluginError, match=f"{interface.kind} 'culprit'.*{cause}"):
        decompose(BLOCKS, **PLAIN | {setting: "culprit"})


def test_a_wrong_graph_model_is_named():
    @register
    class Culprit(HyperRow):
        name = "culprit"

        def decode(self, matrix, graph, parts, blocks):
            return crossed(matrix)

    with pytest.raises(PluginError, match="graph model 'culprit' gave a wrong answer"):
        decompose(BLOCKS, **PLAIN | {"method": "culprit"})


@pytest.mark.parametrize(("first", "last"), [("", "tryfirst=True"), ("trylast=True", "")])
def test_tryfirst_and_trylast_decide_who_keeps_a_name(install, first, last):
    install("aaa", HALF.replace("@hookimpl", f"@hookimpl({first})"))
    install("zzz", HALF.replace("@hookimpl", f"@hookimpl({last})"))
    with pytest.warns(DecompWarning, match="is taken"):
        assert registry().origin(registry().get(Measure, "half")) == "zzz"
