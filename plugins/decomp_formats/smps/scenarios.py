"""The scenarios: every combination of one outcome from each independent part."""

from __future__ import annotations

import math

import numpy as np

from ..reading.arrays import Array
from ..reading.faults import Fault
from .core import Core
from .stoch import NO_PARENT, Changes, Outcomes


def scenario_count(outcomes: Outcomes) -> int:
    """The number of scenarios, without making any."""
    sizes, repeats = np.unique(np.bincount(outcomes.parts), return_counts=True)
    return math.prod(map(pow, sizes.tolist(), repeats.tolist()))


class Scenarios:
    """The value of each random cell in each scenario. The last part changes fastest."""

    def __init__(self, core: Core, outcomes: Outcomes, changes: Changes) -> None:
        self.core, self.count = core, scenario_count(outcomes)
        self.cells, firsts, which = np.unique(changes.cells, return_index=True, return_inverse=True)
        self.lines = changes.lines[firsts]
        """The first line that changes each cell."""
        parts = outcomes.parts[changes.outcomes]
        if (shared := parts != parts[firsts][which]).any():
            cell = core.described(changes.cells[shared][0])
            raise Fault(changes.lines[shared][0], f"{cell} has two independent distributions")

        self.probabilities = np.ones(self.count)
        self.random_values = np.empty((self.count, len(self.cells)))
        own, period = core.values(self.cells), self.count
        part_count = int(outcomes.parts.max(initial=-1)) + 1
        for members, given in zip(
            _grouped(outcomes.parts, part_count), _grouped(parts, part_count), strict=True
        ):
            cells, places = np.unique(which[given], return_inverse=True)
            table = np.full((len(members), len(cells)), np.nan)
            table[members.searchsorted(changes.outcomes[given]), places] = changes.values[given]
            _inherit(table, members, outcomes.parents[members])
            period //= len(members)
            chosen = np.arange(self.count) // period % len(members)
            self.random_values[:, cells] = np.where(np.isnan(table), own[cells], table)[chosen]
            self.probabilities *= outcomes.probabilities[members][chosen]

    def fill(self, table: Array, cells: Array) -> None:
        """Write the values of these rising cells into a table with a row for each scenario."""
        table[:] = self.core.values(cells)
        present = np.isin(self.cells, cells)
        table[:, cells.searchsorted(self.cells[present])] = self.random_values[:, present]

    def expected(self, cells: Array) -> Array:
        """The mean values of these rising cells. One that never varies is exact."""
        values, present = self.core.values(cells), np.isin(self.cells, cells)
        random = self.random_values[:, present]
        means, varies = random[0].copy(), (random != random[0]).any(axis=0)
        means[varies] = self.probabilities @ random[:, varies]
        values[cells.searchsorted(self.cells[present])] = means
        return values


def _grouped(labels: Array, count: int) -> list[Array]:
    """The rising indices of each label."""
    ends = np.cumsum(np.bincount(labels, minlength=count))
    return np.split(np.argsort(labels, kind="stable"), ends)[:-1]


def _inherit(table: Array, outcomes: Array, parents: Array) -> None:
    """Fill the gaps in each outcome's row from its parent's."""
    heirs = np.flatnonzero(parents != NO_PARENT)
    for heir, parent in zip(heirs, outcomes.searchsorted(parents[heirs]), strict=True):
        np.copyto(table[heir], table[parent], where=np.isnan(table[heir]))
