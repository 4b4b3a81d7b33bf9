"""The interface to an LP and MIP solver."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Literal

from ..data.errors import InputError
from .component import Component

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    from ..data.model import Model


class Outcome(StrEnum):
    """How a solve ended. A run that reached a limit is `LIMIT`, whatever the solver called it."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    LIMIT = "limit"
    FAILED = "failed"


class Capability(StrEnum):
    """What a back end can do beyond the abstract methods. Callers ask before they rely on one."""

    RAYS = "rays"
    THREADS = "threads"
    INTERIOR_POINT = "interior point"
    INCOMING_POINTS = "points in mid-solve"
    LAZY_ROWS = "lazy rows"
    SEMICONTINUOUS = "semi-continuous columns"
    SOS = "SOS"
    INDICATORS = "indicators"
    QUADRATIC = "quadratic terms"


@dataclass(frozen=True, eq=False)
class Solution:
    """What a solve found. All values are in the model's own sense, and include its offset."""

    outcome: Outcome
    bound: float
    """No feasible point is better than this, however the solve ended. It may be infinite."""
    objective: float | None = None
    values: NDArray[np.float64] | None = None
    """The best feasible point, if there is one."""
    duals: NDArray[np.float64] | None = None
    """For an optimal LP, the y that makes c − Aᵀy the reduced costs."""
    ray: NDArray[np.float64] | None = None
    """If unbounded, a direction of the columns that improves without end."""
    earlier: tuple[NDArray[np.float64], ...] = ()
    """A MIP's other feasible points, met on the way."""
    iterations: int = 0
    nodes: int = 0


class Solver(ABC):
    """One loaded LP or MIP. It can be changed and solved again, by one thread at a time."""

    @abstractmethod
    def set_costs(self, costs: ArrayLike, offset: float | None = None) -> None:
        """Replace the cost of every column, and the objective's constant if it is given."""

    @abstractmethod
    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Replace the bounds of the columns at these indices."""

    @abstractmethod
    def add_rows(self, coefficients: Any, lower: ArrayLike, upper: ArrayLike) -> None:
        """Append the rows of a sparse or dense array."""

    @abstractmethod
    def add_columns(
        self, coefficients: Any, costs: ArrayLike, lower: ArrayLike, upper: ArrayLike
    ) -> None:
        """Append the columns of a sparse or dense array, as continuous variables."""

    @abstractmethod
    def remove_columns(self, columns: ArrayLike) -> None:
        """Delete the columns at these indices. The others close up."""

    @abstractmethod
    def solve(
        self,
        seconds: float = math.inf,
        *,
        nodes: int | None = None,
        gap: float = 0.0,
        cutoff: float | None = None,
        start: ArrayLike | None = None,
        stopped: Callable[[], bool] | None = None,
        progress: Callable[[Solution], None] | None = None,
    ) -> Solution:
        """Solve for at most `seconds`, or until `stopped()` holds.

        The rest is for a MIP: the most `nodes` (1 is the root with its cuts), the relative `gap`
        that counts as optimal, and a feasible `start`. Points no better than `cutoff` are not
        sought; if there is no other, the outcome is `INFEASIBLE` and the bound is the cutoff.
        `progress` is told of each better point and each better bound.
        """

    def crossover(
        self,
        values: ArrayLike,
        duals: ArrayLike | None,
        seconds: float = math.inf,
        stopped: Callable[[], bool] | None = None,
    ) -> Solution:
        """Solve an LP to an optimal vertex, from a point near the optimum if that can be used."""
        self.tune(lp_method="dual")
        return self.solve(seconds, stopped=stopped)

    def tune(
        self, *, threads: int = 1, lp_method: Literal["primal", "dual", "interior"] | None = None
    ) -> None:
        """Wishes for the next solves, which a back end may ignore.

        "interior" ends without crossover, in the middle of the optimal face.
        """
        return

    def basis(self) -> object:
        """The last LP's basis, in a form that only `set_basis` reads; or None."""
        return None

    def set_basis(self, basis: object) -> None:
        """Start the next LP from the basis of a model of the same shape. It may be ignored."""
        return

    def take_points(self, source: Callable[[], NDArray[np.float64] | None]) -> None:
        """With `INCOMING_POINTS`: a MIP's solves ask `source` now and then for a feasible point."""
        raise NotImplementedError

    def enforce(
        self, separate: Callable[[NDArray[np.float64]], tuple[Any, ArrayLike, ArrayLike] | None]
    ) -> None:
        """With `LAZY_ROWS`: a MIP's point counts only if `separate` returns None for it.

        Otherwise it returns rows that cut the point off, as the arguments of `add_rows`.
        """
        raise NotImplementedError


class Backend(Component, ABC):
    """An LP and MIP solver: what `Context.backend` gives."""

    kind = "backend"
    chosen_by = "--backend"
    label: str = "the solver"
    """Its name in a sentence."""
    capabilities: frozenset[Capability] = frozenset()

    @abstractmethod
    def load(
        self,
        model: Model,
        *,
        relaxed: bool = False,
        repeated: bool = False,
        precise: bool = False,
        seed: int = 0,
    ) -> Solver:
        """A model, or if `relaxed` its LP relaxation.

        A row of a kind that is not among the `capabilities` is left out, so bounds still hold.
        `repeated` says that it will be solved many times, after new costs or columns.
        `precise` narrows the tolerances, an LP's to 1e-9, for a bound that is to be published.
        """

    def with_options(self, options: Mapping[str, object]) -> Backend:
        """A copy whose solvers get these options of its library. Raises `InputError` at once."""
        if options:
            raise InputError(f"The back end {self.name} takes no --solver-option.")
        return self
