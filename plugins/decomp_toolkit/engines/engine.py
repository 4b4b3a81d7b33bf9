"""The part of a back end that talks to its library."""

from __future__ import annotations

from abc import ABC, abstractmethod

from decomp_framework import Solution

from .arrays import Columns, Floats, Indices, Rows
from .run import Run


class Engine(ABC):
    """A minimisation, loaded into a library.

    It overrides the changes that it can follow. After any other it is stale, and a new engine is
    made from the changed model. Indices to remove are sorted and distinct.
    """

    is_stale = False

    @abstractmethod
    def run(self, run: Run) -> Solution:
        """Solve, and give the library's claim with a valid bound.

        `UNBOUNDED` may stand for infeasible too, and `INFEASIBLE` for nothing below the ceiling.
        """

    def holds_errors_back(self, run: Run) -> bool:
        """Whether its callbacks use `Run.in_callback`. Guarding them slows a tiny solve."""
        return True

    def set_costs(self, columns: Indices, costs: Floats, offset: float) -> None:
        """Replace the costs of these columns, and the objective's constant."""
        self.is_stale = True

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of these columns."""
        self.is_stale = True

    def add_rows(self, rows: Rows) -> None:
        """Append rows."""
        self.is_stale = True

    def add_columns(self, columns: Columns) -> None:
        """Append columns."""
        self.is_stale = True

    def remove_columns(self, columns: Indices) -> None:
        """Delete columns."""
        self.is_stale = True

    def basis(self) -> object:
        """As `Solver.basis`."""
        return None

    def set_basis(self, basis: object) -> None:
        """As `Solver.set_basis`, but never with None."""
        return
