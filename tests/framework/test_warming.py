"""Compiling ahead: by `decomp compile`, and beside a first run."""

import re
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from decomp_compile import rehearsal
from decomp_framework import DecompError, DecompWarning, Settings, registry
from decomp_framework.toolkit import warming, workers
from decomp_toolkit.compiling import compiling
from support import ROOT, invoke


def offer(monkeypatch, *warm_ups):
    """Make these the only warm-ups. Returns the list of the settings that were asked about."""
    asked = []

    def answer(settings):
        asked.append(settings)
        return [("mine", warm_up) for warm_up in warm_ups]

    monkeypatch.setattr(registry(), "warm_ups", answer)
    monkeypatch.setattr(rehearsal, "rehearsals", list)
    return asked


def miss(*, writable=True):
    with compiling.cache_miss(writable=writable):
        pass


def test_the_command_reaches_every_compiled_function(monkeypatch):
    """A function that is missing here needs a warm-up in its plugin's `decomp_warm_ups`."""
    marked = re.compile(r"^@(?:compiled|in_place)\ndef (\w+)", re.M)
    wanted = [
        f"{path.stem}.{name}"
        for folder in ("decomp_framework", "plugins")
        for path in (ROOT / folder).rglob("*.py")
        for name in marked.findall(path.read_text(encoding="utf-8"))
    ]
    without_pyomo = [
        (plugin, run)
        for plugin, run in rehearsal.rehearsals()
        if run.args[0].get("method") not in ("assignment", "borndoerfer")
    ]
    compilers = warming.Compilers()
    monkeypatch.setattr(rehearsal, "rehearsals", lambda: without_pyomo)
    monkeypatch.setattr(warming, "Compilers", lambda: compilers)
    printed = invoke("compile", "--threads", 1).stdout
    assert compilers.failures == []
    assert {path.name.partition("-")[0] for path in compilers.stored} == set(wanted)
    assert f"{len(wanted)} compiled functions" in printed


def test_the_command_goes_on_after_a_crash_and_refuses_a_lost_cache(monkeypatch):
    lose = f"import {compiling.__module__} as w; w.compiling.not_stored.add('/full: no space')"
    offer(monkeypatch, lambda: None, partial(sys.exit, 3), partial(exec, lose))
    with (
        pytest.warns(DecompWarning, match="plugin 'mine' failed") as notes,
        pytest.raises(DecompError, match="/full: no space"),
    ):
        invoke("compile", "--threads", 1)
    assert len(notes) == 2


@pytest.mark.skipif(not warming.CAN_TAKE_TURNS, reason="needs file locks")
def test_a_first_run_hires_a_process_and_ends_it(monkeypatch, tmp_path):
    begun, settings, before = tmp_path / "begun", Settings(threads=2), set(workers._running)
    asked = offer(monkeypatch, partial(Path.touch, begun), partial(time.sleep, 600))
    with warming.compiling_ahead(settings):
        miss()
        miss()
        for _ in range(1200):
            time.sleep(0 if begun.exists() else 0.05)
    assert (begun.exists(), asked) == (True, [settings])
    assert workers._running <= before


def test_no_process_is_hired_where_it_cannot_help(monkeypatch):
    monkeypatch.setattr(warming.threading, "Thread", None)
    with warming.compiling_ahead(Settings(threads=1)):
        miss()
    with warming.compiling_ahead(Settings(threads=2)):
        miss(writable=False)
    assert compiling.on_cache_miss == []
