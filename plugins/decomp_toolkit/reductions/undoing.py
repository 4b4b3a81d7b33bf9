"""The records of the presolve's steps. Each puts back what its step took from a point or duals.

All indices are the original model's. `restore_duals` keeps the reduced costs d = c − Aᵀy in step.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..arrays import Floats, Ints, Mask


class BoundRows(NamedTuple):
    """Rows with one column, which became its bounds."""

    rows: Ints
    columns: Ints
    entries: Floats
    sets_lower: Mask
    sets_upper: Mask
    sign: float

    def restore_point(self, point: Floats) -> None:
        return

    def restore_duals(self, duals: Floats, reduced_costs: Floats) -> None:
        """A column's reduced cost passes to one row that sets the bound that it presses on."""
        presses_down = self.sign * reduced_costs[self.columns] > 0
        setters = np.flatnonzero(np.where(presses_down, self.sets_lower, self.sets_upper))
        columns, first = np.unique(self.columns[setters], return_index=True)
        duals[self.rows[setters[first]]] = reduced_costs[columns] / self.entries[setters[first]]
        reduced_costs[columns] = 0.0


class FixedColumns(NamedTuple):
    columns: Ints
    values: Floats
    costs: Floats
    coefficients: sp.coo_array

    def restore_point(self, point: Floats) -> None:
        point[self.columns] = self.values

    def restore_duals(self, duals: Floats, reduced_costs: Floats) -> None:
        reduced_costs[self.columns] = self.costs - self.coefficients.T.tocsr() @ duals


class SubstitutedSums(NamedTuple):
    """Each column only summed up its row: `sums` @ x[`terms`] = `sides`."""

    rows: Ints
    columns: Ints
    terms: Ints
    sums: sp.csr_array
    entries: Floats
    sides: Floats
    prices: Floats

    def restore_point(self, point: Floats) -> None:
        point[self.columns] = (self.sides - self.sums @ point[self.terms]) / self.entries

    def restore_duals(self, duals: Floats, reduced_costs: Floats) -> None:
        duals[self.rows] = self.prices


class MergedCopies(NamedTuple):
    """Columns that the rows `ties` made equal to their `leaders`."""

    columns: Ints
    leaders: Ints
    costs: Floats
    coefficients: sp.coo_array
    ties: Ints
    sets_lower: Mask
    sets_upper: Mask
    sign: float

    def restore_point(self, point: Floats) -> None:
        point[self.columns] = point[self.leaders]

    def restore_duals(self, duals: Floats, reduced_costs: Floats) -> None:
        """The ties carry all reduced cost to one copy with the bound that it presses on."""
        from scipy.sparse.linalg import spsolve

        own = self.costs - self.coefficients.T.tocsr() @ duals
        total = reduced_costs[self.leaders]
        setters = np.flatnonzero(np.where(self.sign * total > 0, self.sets_lower, self.sets_upper))
        bearers = setters[np.unique(self.leaders[setters], return_index=True)[1]]
        others = np.delete(np.arange(len(own)), bearers)
        # The ties' duals are a flow with Tᵀy = d at all other copies. Take the least: y = T p.
        ties = self.coefficients.tocsr()[self.ties][:, others]
        units = sp.diags_array(1 / abs(ties).max(axis=1).toarray().ravel())
        incidence = units @ ties
        potentials = spsolve(sp.csc_matrix(incidence.T @ incidence), own[others])
        duals[self.ties] += units @ (incidence @ np.atleast_1d(potentials))
        reduced_costs[self.columns] = 0.0
        reduced_costs[self.columns[bearers]] = total[bearers]


Record = BoundRows | FixedColumns | SubstitutedSums | MergedCopies
