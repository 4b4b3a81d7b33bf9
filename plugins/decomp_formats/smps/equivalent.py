"""The deterministic equivalent: the first stage once, and the second once for each scenario.

min  c x + Σ p_s q_s y_s    subject to  A x ~ b,  and  T_s x + W_s y_s ~ h_s  for each s
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Matrix, Model
from decomp_framework.toolkit.models import SpecialParts

from ..mps.sides import StatedSides
from ..origin import Origin
from ..reading.arrays import Array
from .core import Core
from .names import ScenarioNames
from .scenarios import Scenarios
from .stages import Stages


def pattern(core: Core, random_cells: Array) -> Array:
    """The rising cells in which some scenario may have a coefficient."""
    rows, columns = core.places(random_cells)
    inside = (rows < core.objective) & (columns < core.rhs)
    cells: Array = np.union1d(core.cells(*core.matrix.entries()), random_cells[inside])
    return cells


def equivalent(scenarios: Scenarios, stages: Stages, name: str) -> Matrix:
    """The rows and columns of scenario s come after those of s − 1, with the suffix `_s<s>`."""
    core, count = scenarios.core, scenarios.count
    late_rows, late_columns = stages
    rows, columns = np.arange(len(late_rows)), np.arange(len(late_columns))

    def by_row(column: int) -> Array:
        return _expanded(scenarios, core.cells(rows, column), late_rows)

    def by_column(row: int) -> Array:
        return _expanded(scenarios, core.cells(row, columns), late_columns)

    def marked(mask: Array, late: Array) -> set[int]:
        return set(np.flatnonzero(_repeated(mask, late, count)).tolist())

    costs = by_column(core.objective)
    costs[(~late_columns).sum() :] *= np.repeat(scenarios.probabilities, late_columns.sum())
    kinds = _repeated(core.sides.kinds, late_rows, count)
    model = Model(
        costs,
        *StatedSides(kinds, by_row(core.rhs), by_row(core.span)).limits(),
        by_column(core.lower),
        by_column(core.upper),
        _repeated(core.model.integer, late_columns, count),
        0.0 - scenarios.expected(core.cells([core.objective], core.rhs))[0],
        core.model.maximize,
        extras={"stages": (_scenario_of(late_rows, count), _scenario_of(late_columns, count))},
        special=SpecialParts(
            semicontinuous=marked(core.model.semicontinuous, late_columns),
            lazy=marked(core.model.lazy_rows, late_rows),
            user_cuts=marked(core.model.user_cuts, late_rows),
        ),
    )
    return Matrix(
        _coefficients(scenarios, stages, model.shape),
        name=name,
        row_names=ScenarioNames(core.matrix.row_names, late_rows, count),
        column_names=ScenarioNames(core.matrix.column_names, late_columns, count),
        model=replace(Origin.of(core.matrix), invented_names=True).stamped(model),
    )


def _expanded(scenarios: Scenarios, cells: Array, late: Array) -> Array:
    first = scenarios.expected(cells[~late])
    values = np.empty(len(first) + scenarios.count * late.sum())
    values[: len(first)] = first
    scenarios.fill(values[len(first) :].reshape(scenarios.count, -1), cells[late])
    return values


def _repeated(values: Array, late: Array, count: int) -> Array:
    first = values[~late]
    repeated = np.empty(len(first) + count * late.sum(), values.dtype)
    repeated[: len(first)] = first
    repeated[len(first) :].reshape(count, -1)[:] = values[late]
    return repeated


def _scenario_of(late: Array, count: int) -> Array:
    """The scenario of each row or column of the equivalent, or −1 for the first stage."""
    lengths = [(~late).sum(), *[late.sum()] * count]
    return np.repeat(np.arange(BORDER, count, dtype=np.int32), lengths)


def _coefficients(scenarios: Scenarios, stages: Stages, shape: tuple[int, int]) -> sp.csr_array:
    late_rows, late_columns = stages
    cells = pattern(scenarios.core, scenarios.cells)
    rows, columns = scenarios.core.places(cells)
    late = late_rows[rows]
    # Each column's place in the first scenario, and how far it moves with each further one.
    places = np.argsort(np.argsort(late_columns, kind="stable")).astype(np.int32)[columns]
    steps = (late_columns[columns] * late_columns.sum()).astype(np.int32)
    indices = _repeated(places, late, scenarios.count)
    moved = indices[(~late).sum() :].reshape(scenarios.count, -1)
    moved += np.outer(np.arange(scenarios.count, dtype=np.int32), steps[late])
    lengths = _repeated(np.bincount(rows, minlength=len(late_rows)), late_rows, scenarios.count)
    starts = np.append(0, np.cumsum(lengths)).astype(np.int32)
    values = _expanded(scenarios, cells, late)
    return sp.csr_array((values, indices, starts), shape=shape)
