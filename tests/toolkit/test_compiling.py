"""The cache of machine code: never stale, and never the cause of a failure."""

import importlib
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import numba
import numpy as np
import pytest

from decomp_toolkit.compiling import (
    compiled,
    compiling,
    in_place,
    inlined,
    sources,
    store,
    turns,
)

FILES = {
    "__init__": "",
    "constants": "STEP = 1",
    "unrelated": "NAME = 'a'",
    "helper": """
from decomp_toolkit.compiling import inlined
from . import constants
@inlined
def stepped(number):
    return number + constants.STEP
def scale(number):
    raise NotImplementedError
""",
    "extension": """
from numba.extending import overload
from .helper import scale
overload(scale)(lambda number: lambda number: 10 * number)
""",
    "main": """
from decomp_toolkit.compiling import in_place
from . import extension
from .helper import scale, stepped
@in_place
def answer(number):
    return scale(stepped(number))
""",
}


class Package:
    """A plugin on disk. Each `run` imports it anew, as another process would."""

    def __init__(self, folder):
        self.folder, self.cache = folder / "own_plugin", folder / "cache"
        self.folder.mkdir()
        for name, text in FILES.items():
            (self.folder / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        (self.folder / f"{name}.py").write_text(FILES[name].replace(old, new))

    def load(self):
        for name in [name for name in sys.modules if name.startswith("own_plugin")]:
            del sys.modules[name]
        sources._file_digest.cache_clear()
        sources._extensions_digest.cache_clear()
        importlib.invalidate_caches()
        return importlib.import_module("own_plugin.main").answer

    def run(self):
        """The answer, and whether it had to be compiled."""
        answer = self.load()
        return answer(1), bool(answer.stats.cache_misses)


@pytest.fixture
def package(tmp_path, monkeypatch):
    package = Package(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(package.cache))
    monkeypatch.setattr(compiling, "not_stored", set())
    return package


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("constants", "1", "2", (30, True)),
        ("helper", "number + c", "number - c", (0, True)),
        ("extension", "10", "11", (22, True)),
        ("unrelated", "'a'", "'b'", (20, False)),
    ],
)
def test_an_edit_costs_a_compilation_only_if_it_can_matter(package, name, old, new, expected):
    assert package.run() == (20, True)
    package.edit(name, old, new)
    assert package.run() == expected
    assert package.run() == (expected[0], False)


def test_an_upgrade_under_a_running_process_leaves_no_stale_code(package):
    old = package.load()
    package.edit("extension", "10", "11")
    assert old(1) == 20
    assert package.run() == (22, True)


def test_a_damaged_file_is_replaced(package):
    package.run()
    (path,) = package.cache.rglob("*.nbc")
    whole = path.read_bytes()
    flipped = bytearray(whole)
    flipped[len(whole) // 3] ^= 1
    for damaged in (b"", whole[:-9], flipped):
        path.write_bytes(damaged)
        assert package.run() == (20, True)
    assert package.run() == (20, False)


def test_an_unusable_folder_gives_way_to_the_next(package):
    package.cache.write_text("a file")
    assert [package.run(), package.run()] == [(20, True), (20, False)]
    assert list(package.folder.glob("__pycache__/*.nbc"))


def test_without_any_folder_each_process_compiles(package, monkeypatch):
    package.cache.write_text("a file")
    monkeypatch.setattr(store, "_folders", lambda source: [package.cache / "below"])
    assert [package.run(), package.run()] == [(20, True), (20, True)]
    assert str(package.cache) in compiling.not_stored.pop()


def test_closures_do_not_share_machine_code():
    def adding(step):
        return in_place(lambda number: number + step)

    assert [adding(step)(1) for step in (1, 2, 1)] == [2, 3, 2]


@inlined
def _clamped(number, most):
    return min(max(number, 0), most)


@in_place
def _fill(numbers, most):
    for index in range(len(numbers)):
        numbers[index] = _clamped(numbers[index], most)


@compiled
def _clamped_copy(numbers):
    copy = numbers.copy()
    _fill(copy, 3)
    return copy + _clamped(9, 1)


def test_the_kinds_of_function_call_each_other_and_keep_no_reference():
    for kind in (np.int32, np.float64):
        numbers = np.arange(-2, 6, dtype=kind)
        references = sys.getrefcount(numbers)
        assert list(_clamped_copy(numbers)) == list(np.clip(numbers, 0, 3) + 1)
        _fill(numbers, 2)
        assert (numbers.max(), sys.getrefcount(numbers)) == (2, references)


@pytest.mark.skipif(not turns.CAN_TAKE_TURNS, reason="needs file locks")
def test_a_process_takes_what_another_compiled_while_it_waited(package, monkeypatch):
    package.run()
    (path,) = package.cache.rglob("*.nbc")
    content = path.read_bytes()
    path.unlink()
    with ExitStack() as other:
        other.enter_context(turns.turn_to_write(path))

        def finish(seconds):
            path.write_bytes(content)
            other.close()

        monkeypatch.setattr(turns, "time", SimpleNamespace(monotonic=lambda: 0, sleep=finish))
        assert package.run() == (20, False)


@pytest.mark.parametrize("part", ["_folders", "source_digest", "serialize", "imports"])
def test_a_numba_with_other_private_parts_costs_only_the_cache(package, monkeypatch, part):
    if part == "imports":
        monkeypatch.setitem(sys.modules, store.__name__, None)
    else:
        monkeypatch.setattr(store, part, None)
    assert [package.run(), package.run()] == [(20, True), (20, True)]
    assert compiling.not_stored
