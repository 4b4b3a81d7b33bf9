"""Reads a two-stage stochastic program from its core, time and stoch files."""

from __future__ import annotations

import math

import numpy as np

from decomp_framework import Matrix, Source

from ..input.companions import ALONE, PART_SUFFIXES
from ..input.options import MAX_DIMENSION, over
from ..reading.faults import Fault, located
from .core import Core, read_core
from .equivalent import equivalent, pattern
from .files import LIST_SUFFIX, parts_of
from .options import MAX_EXPANSION
from .scenarios import Scenarios, scenario_count
from .stages import Stages, read_stages
from .stoch import Changes, Outcomes, read_stoch

_ROUNDING = 1e-3
"""How far from 1 the probabilities of a part may sum, since files give few digits."""
_MOST_NONZEROS = 2**30 - 1
"""What a `Matrix` can index."""


def read_smps(source: Source) -> Matrix:
    """The deterministic equivalent, from any of the three files or from their list."""
    parts = parts_of(source)
    if parts == {"core": source}:
        source.note(None, f"no {source.stem}.tim or .sto is beside it, so it is read alone")
        return read_core(source).matrix
    if "core" in parts and ALONE.value(source.options):
        return read_core(parts["core"]).matrix
    for part, (suffix, *_) in PART_SUFFIXES.items():
        if part not in parts:
            place = "in the list" if source.suffix == LIST_SUFFIX else f"{source.stem}{suffix}"
            raise source.error(None, f"the stochastic program lacks its {part} file, {place}")
    if parts["core"] is source and source.suffix not in PART_SUFFIXES["core"]:
        cause = f"its scenarios are read from {parts['stoch'].name}"
        source.note(None, f"{cause}. To leave them out, set --option {ALONE.name}=true")
    core = Core(parts["core"])
    stages = read_stages(parts["time"], core)
    outcomes, changes = read_stoch(stoch := parts["stoch"], core)
    _check_size(stoch, core, stages, outcomes, changes)
    _check_probabilities(stoch, outcomes)
    with located(stoch):
        scenarios = Scenarios(core, outcomes, changes)
        _check_first_stage(scenarios, stages)
    return equivalent(scenarios, stages, source.stem)


def _check_size(
    source: Source, core: Core, stages: Stages, outcomes: Outcomes, changes: Changes
) -> None:
    count, cells = scenario_count(outcomes), np.unique(changes.cells)
    late_nonzeros = stages.late_rows[core.places(pattern(core, cells))[0]]
    rows, columns, nonzeros = (
        int((~late).sum()) + count * int(late.sum()) for late in (*stages, late_nonzeros)
    )
    what = f"with {_large(count)} scenarios, the deterministic equivalent"
    # The random values are held for each scenario too, even those of the first stage.
    size = max(rows + columns + nonzeros, count * (len(cells) + 1))
    if size > MAX_EXPANSION.value(source.options):
        raise over(source, MAX_EXPANSION, f"{what}'s size of {_large(size)}")
    if max(rows, columns) > MAX_DIMENSION.value(source.options):
        raise over(source, MAX_DIMENSION, f"{what} of {_large(rows)} × {_large(columns)}")
    if max(rows, columns, nonzeros) > _MOST_NONZEROS:
        raise source.error(None, f"{what} is too large for 32-bit indices")


def _large(number: int) -> str:
    return f"{number:,}" if number < 10**15 else f"about 10^{math.log10(number):.0f}"


def _check_probabilities(source: Source, outcomes: Outcomes) -> None:
    sums = np.bincount(outcomes.parts, outcomes.probabilities)
    if len(wrong := np.flatnonzero(np.abs(sums - 1) > _ROUNDING)):
        source.note(
            int(outcomes.lines[outcomes.parts == wrong[0]][0]),
            f"the probabilities of this distribution sum to {sums[wrong[0]]:.6g}, not 1; "
            "they are used as they are",
        )


def _check_first_stage(scenarios: Scenarios, stages: Stages) -> None:
    """Only its costs may vary, since they count by their mean."""
    core, values = scenarios.core, scenarios.random_values
    rows, columns = core.places(scenarios.cells)
    in_early_row = np.append(~stages.late_rows, [False] * 3)[rows]
    in_late_column = np.append(stages.late_columns, [False] * 2)[columns]
    is_early = in_early_row | ((rows > core.objective) & ~in_late_column)
    wrong = is_early & (in_late_column | (values != values[0]).any(axis=0))
    if wrong.any():
        cell = core.described(scenarios.cells[wrong][0])
        raise Fault(scenarios.lines[wrong][0], f"{cell} is in the first stage, so it cannot vary")
