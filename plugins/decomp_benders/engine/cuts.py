"""The master's cuts, and the pool of those that it has retired."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_toolkit.arrays import Floats, Ints

from .planes import Multipliers, Plane

FEASIBILITY = -1
"""Stands for the group of a feasibility cut."""

_CLEAR_VIOLATION = 1e-3
"""A feasibility cut is scaled so that its point breaks it by this much, well above a tolerance."""
_LARGEST_ENTRY = 1e6
_LARGEST_TERM = 1e8
"""But not beyond these, where rounding would outgrow that tolerance."""
_MOST_POOLED_ENTRIES = 2_000_000
"""A look through a larger pool costs more than finding the oldest cuts again."""


@dataclass
class Cut:
    """θ_group + `entries` @ x[`columns`] ≥ `side`; without θ for `FEASIBILITY`."""

    group: int
    columns: Ints
    entries: Floats
    side: float
    source: int = FEASIBILITY
    """The group that has given it."""
    multipliers: Multipliers | None = None
    """Those of that group's rows which prove it, if the model's duals are wanted."""

    @classmethod
    def optimality(cls, group: int, columns: Ints, plane: Plane) -> Cut:
        kept = plane.slope != 0
        return cls(
            group, columns[kept], -plane.slope[kept], plane.constant, group, plane.multipliers
        )

    @classmethod
    def feasibility(cls, group: int, columns: Ints, plane: Plane, x: Floats) -> Cut:
        kept, terms = plane.slope != 0, plane.slope * x[columns]
        violation = max(plane.constant + float(terms.sum()), 1e-12)
        largest = float(abs(plane.slope).max(initial=0)) or violation
        size = abs(plane.constant) + float(abs(terms).sum()) + violation
        clear = min(_CLEAR_VIOLATION / violation, _LARGEST_ENTRY / largest, _LARGEST_TERM / size)
        scale, proof = max(1 / largest, clear), plane.multipliers
        proof = proof and proof._replace(values=scale * proof.values)
        entries, side = -scale * plane.slope[kept], scale * plane.constant
        return cls(FEASIBILITY, columns[kept], entries, side, group, proof)

    def excess(self, point: MasterPoint) -> float:
        """By how much the point breaks it."""
        cost = 0.0 if self.group == FEASIBILITY else point.costs[self.group]
        return float(self.side - self.entries @ point.x[self.columns] - cost)


class MasterDuals(NamedTuple):
    rows: Floats
    """Of the first stage's own rows."""
    cuts: list[Cut]
    weights: Floats
    """Of these cuts. Those of a group's optimality cuts sum to at most 1."""
    rests: Floats
    """For each group, what is left of that 1 for its lower bound."""


class MasterPoint(NamedTuple):
    x: Floats
    costs: Floats
    """θ."""
    value: float = -math.inf
    """By the solver, and fit only to steer by. −∞ if only a box of ours has kept it finite."""
    bound: float = -math.inf
    """What `duals` prove."""
    duals: MasterDuals | None = None


def on_first_stage(cuts: list[Cut], width: int) -> sp.csr_array:
    """Their entries, a row for each."""
    entries = np.concatenate([np.zeros(0), *(cut.entries for cut in cuts)])
    columns = np.concatenate([np.zeros(0, np.int64), *(cut.columns for cut in cuts)])
    starts = np.cumsum([0, *(len(cut.columns) for cut in cuts)])
    return sp.csr_array((entries, columns, starts), (len(cuts), width))


class CutPool:
    """A tree returns to where it has been, and there a retired cut saves a round."""

    def __init__(self, width: int) -> None:
        self._entries = sp.csr_array((0, width))
        self._groups, self._sides = np.zeros(0, int), np.zeros(0)

    def add(self, cuts: list[Cut]) -> None:
        new = on_first_stage(cuts, self._entries.shape[1])
        self._entries = sp.vstack([self._entries, new], format="csr")
        self._groups = np.r_[self._groups, np.array([cut.group for cut in cuts], int)]
        self._sides = np.r_[self._sides, [cut.side for cut in cuts]]
        is_recent = self._entries.nnz - self._entries.indptr[:-1] <= _MOST_POOLED_ENTRIES
        kept = np.flatnonzero(is_recent & (self._sides > -np.inf))
        self._entries = self._entries[kept]
        self._groups, self._sides = self._groups[kept], self._sides[kept]

    def take_broken(self, point: MasterPoint, least: float) -> list[Cut]:
        """For each group, the cut that the point breaks most, if that is by over `least`."""
        costs = np.append(point.costs, 0.0)[self._groups]  # the last is for FEASIBILITY
        excess = self._sides - self._entries @ point.x - costs
        broken = np.flatnonzero(excess > least)
        broken = broken[np.argsort(-excess[broken])]
        worst = broken[np.unique(self._groups[broken], return_index=True)[1]]
        cuts = [self._cut(row) for row in worst.tolist()]
        self._sides[worst] = -np.inf
        return cuts

    def _cut(self, row: int) -> Cut:
        entries = self._entries
        span = slice(entries.indptr[row], entries.indptr[row + 1])
        columns, values = entries.indices[span].copy(), entries.data[span].copy()
        return Cut(int(self._groups[row]), columns, values, float(self._sides[row]))
