"""Rows that narrow each other's bounds until one cannot hold. That is quick at any size.

Each side of a row is an inequality g x ≤ h, and each bound one too: x_j ≤ b_j, or −x_j ≤ b_{n+j}.
With the other columns at their most favourable bounds, a row limits each of its own:

    g_j x_j ≤ h − Σ_{k ≠ j} min (g_k x_k)
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import Model
from decomp_toolkit.arrays import Floats, Ints, entry_rows
from decomp_toolkit.numerics.points import TOLERANCE

_ROUNDS = 20
"""Each reads all nonzeros. A longer chain of rows is left to the LP."""
_LEAST_STEP = 1e-3
"""A bound that moves by a smaller share only creeps, and would lengthen the explanation."""


class _Round(NamedTuple):
    bounds: Ints
    """Those that it narrowed."""
    reasons: Ints
    """For each, the inequality that did so."""


def suspects(model: Model, is_over: Callable[[], bool]) -> Ints | None:
    """The rows behind a contradiction, if one shows. They are yet to be tested."""
    system = _Inequalities(model)
    bounds, rounds = np.append(model.column_upper, -model.column_lower), list[_Round]()
    while len(rounds) < _ROUNDS and not is_over():
        broken, limits = system.limits(bounds)
        if len(broken):
            return system.explanation(broken, rounds)
        entries = system.narrowing(limits, bounds)
        if not len(entries):
            break
        rounds.append(_Round(system.limited[entries], system.owners[entries]))
        bounds[system.limited[entries]] = limits[entries]
    return None


class _Inequalities:
    def __init__(self, model: Model) -> None:
        rows, columns = model.shape
        sides = np.append(model.row_upper, -model.row_lower)
        finite = np.flatnonzero(np.isfinite(sides))
        g = sp.vstack([model.coefficients, -model.coefficients], format="csr")[finite]
        self._sides, self._origins = sides[finite], finite % rows
        self._sizes, self._is_integer = abs(g.data), model.integer[g.indices]
        self._lengths, self._bound_count = np.diff(g.indptr), 2 * columns
        self.owners = entry_rows(g)
        self.limited = g.indices + columns * (g.data < 0)
        """For each entry, the bound that it can narrow."""
        self._favourable = g.indices + columns * (g.data > 0)

    def limits(self, bounds: Floats) -> tuple[Ints, Floats]:
        """The inequalities that cannot hold, and for each entry its limit."""
        owners, count = self.owners, len(self._sides)
        terms = -self._sizes * bounds[self._favourable]
        is_endless = np.isinf(terms)
        terms[is_endless] = 0.0
        room = self._sides - np.bincount(owners, terms, count)
        endless = np.bincount(owners, is_endless, count)
        limits = (room[owners] + terms) / self._sizes
        limits = np.where(self._is_integer, np.floor(limits + TOLERANCE), limits)
        is_broken = (endless == 0) & (room < -TOLERANCE * (1 + abs(self._sides)))
        return np.flatnonzero(is_broken), np.where(endless[owners] == is_endless, limits, np.inf)

    def narrowing(self, limits: Floats, bounds: Floats) -> Ints:
        """For each bound that can be narrowed, the entry with the tightest limit."""
        entries = np.flatnonzero(limits + _LEAST_STEP * (1 + abs(limits)) < bounds[self.limited])
        entries = entries[np.argsort(limits[entries], kind="stable")]
        return entries[np.unique(self.limited[entries], return_index=True)[1]]

    def explanation(self, broken: Ints, rounds: list[_Round]) -> Ints:
        """The shortest broken row, and round by round those that set the bounds it relies on."""
        is_used, is_needed = np.zeros(len(self._sides), bool), np.zeros(self._bound_count, bool)
        reasons = broken[[self._lengths[broken].argmin()]]
        is_used[reasons] = True
        for bounds, causes in reversed(rounds):
            is_needed[self._favourable[np.isin(self.owners, reasons)]] = True
            reasons = causes[is_needed[bounds]]
            is_used[reasons], is_needed[bounds] = True, False
        return np.unique(self._origins[is_used])
