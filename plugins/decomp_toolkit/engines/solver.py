"""The `Solver` around an `Engine`. It holds a minimisation, and turns each answer back."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from decomp_framework import Backend, InputError, Model, Outcome, Solution, Solver

from ..reductions.chain import Scaled
from ..reductions.relaxing import relaxed_to
from .arrays import Floats, as_columns, as_finite, as_limits, as_rows
from .claims import settled
from .engine import Engine
from .run import NearOptimum, Run, Separator
from .solutions import in_own_sense, unbounded_or_infeasible, without_columns
from .tracking import TrackedModel


class EngineSolver(Solver):
    """Keeps the model, passes its changes on to an engine, and vets the engine's claims.

    `make_engine` gets a minimisation with the special parts that `backend` declares. Whatever is
    not an LP is solved as a MIP. A semi-continuous column stays so after `set_bounds`.
    """

    def __init__(
        self,
        model: Model,
        backend: Backend,
        make_engine: Callable[[Model], Engine],
        *,
        relaxed: bool = False,
    ) -> None:
        minimisation = Scaled(_as_taken(model, backend, relaxed))
        self._sign, self._model = minimisation.factor, TrackedModel(minimisation.model)
        self._make_engine = make_engine
        self._engine: Engine | None = None
        self._threads = 1
        self._lp_method: str | None = None
        self._is_primal_feasible = False
        self._incoming: Callable[[], Floats | None] | None = None
        self._separate: Separator | None = None

    @property
    def _following(self) -> Engine | None:
        return None if self._engine is None or self._engine.is_stale else self._engine

    def _loaded(self) -> Engine:
        self._engine = self._following or self._make_engine(self._model.model())
        return self._engine

    def set_costs(self, costs: ArrayLike, offset: float | None = None) -> None:
        model, signed = self._model, self._sign * as_finite(costs)
        changed = (signed != model.costs).nonzero()[0]
        model.costs, model.offset = signed, model.offset if offset is None else self._sign * offset
        if engine := self._following:
            engine.set_costs(changed, signed[changed], model.offset)

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        model, chosen = self._model, np.asarray(columns, dtype=np.intp)
        changed = model.set_bounds(chosen, as_limits(lower), as_limits(upper))
        if len(changed):
            self._is_primal_feasible = False
            if engine := self._following:
                engine.set_bounds(changed, model.lower[changed], model.upper[changed])

    def add_rows(self, coefficients: Any, lower: ArrayLike, upper: ArrayLike) -> None:
        rows = as_rows(coefficients, lower, upper)
        self._model.add_rows(rows)
        self._is_primal_feasible = False
        if len(rows.lower) and (engine := self._following):
            engine.add_rows(rows)

    def add_columns(
        self, coefficients: Any, costs: ArrayLike, lower: ArrayLike, upper: ArrayLike
    ) -> None:
        columns = as_columns(coefficients, self._sign * as_finite(costs), lower, upper)
        self._model.add_columns(columns)
        if len(columns.costs) and (engine := self._following):
            engine.add_columns(columns)

    def remove_columns(self, columns: ArrayLike) -> None:
        if len(gone := np.unique(np.asarray(columns, dtype=np.intp))):
            self._drop_engine_unless_linear()
            self._model.remove_columns(gone)
            if self._model.special.opaque:
                raise InputError("A column cannot be removed from a row that is not linear in it.")
            if engine := self._following:
                engine.remove_columns(gone)

    def _drop_engine_unless_linear(self) -> None:
        if not self._model.is_linear:
            self._engine = None

    def tune(self, *, threads: int = 1, lp_method: str | None = None) -> None:
        self._threads, self._lp_method = threads, lp_method or self._lp_method

    def basis(self) -> object:
        engine = self._following
        return engine.basis() if engine and self._model.is_lp else None

    def set_basis(self, basis: object) -> None:
        if basis is not None and self._model.is_lp:
            self._is_primal_feasible = False
            self._loaded().set_basis(basis)

    def take_points(self, source: Callable[[], Floats | None]) -> None:
        self._incoming = source

    def enforce(self, separate: Separator) -> None:
        self._separate = separate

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
        model, sign = self._model, self._sign
        run = Run(time.monotonic() + seconds, stopped, self._threads)
        if model.is_lp:
            # New costs and columns leave the last basis feasible.
            run.lp_method = self._lp_method or ("primal" if self._is_primal_feasible else None)
        else:
            run.nodes, run.gap = nodes or None, gap
            run.ceiling = math.inf if cutoff is None else sign * cutoff
            run.start = None if start is None else np.asarray(start, dtype=np.float64)
            run.incoming, run.separate = self._incoming, self._separate
            if progress:
                run.progress = lambda found: progress(in_own_sense(found, sign))
        found = self._minimise(run)
        self._is_primal_feasible = found.outcome is Outcome.OPTIMAL
        return in_own_sense(found, sign)

    def crossover(
        self,
        values: ArrayLike,
        duals: ArrayLike | None,
        seconds: float = math.inf,
        stopped: Callable[[], bool] | None = None,
    ) -> Solution:
        model, point = self._model, as_finite(values)
        multipliers = None if duals is None else self._sign * as_finite(duals)
        fits_rows = multipliers is None or multipliers.shape == model.row_lower.shape
        if not (model.is_lp and point.shape == model.costs.shape and fits_rows):
            raise InputError("A crossover needs an LP, with its number of values and of duals.")
        run = Run(time.monotonic() + seconds, stopped, self._threads, "dual")
        run.near_optimum = NearOptimum(point)
        if multipliers is not None:
            reduced_costs = model.costs - model.model().coefficients.T @ multipliers
            run.near_optimum = NearOptimum(point, multipliers, reduced_costs)
        return in_own_sense(self._minimise(run), self._sign)

    def _minimise(self, run: Run) -> Solution:
        model = self._model
        if model.has_crossed_limits():
            return Solution(Outcome.INFEASIBLE, run.ceiling)
        if not len(model.costs):
            return without_columns(model.row_lower, model.row_upper, model.offset)
        found = settled(self._loaded(), run)
        if found.outcome is Outcome.FAILED and model.is_lp:
            # A worn basis is the usual cause, and now and then the primal simplex method.
            self._engine, run.lp_method, run.near_optimum = None, "dual", None
            found = settled(self._loaded(), run)
        if found.outcome is Outcome.UNBOUNDED:
            found = unbounded_or_infeasible(model.model(), lambda other: self._aside(other, run))
            if run.separate and found.outcome is not Outcome.INFEASIBLE:
                return Solution(Outcome.FAILED, -math.inf)  # lazy rows may cut off point and ray
        if found.outcome is Outcome.INFEASIBLE:
            return replace(found, bound=run.ceiling)
        return found

    def _aside(self, model: Model, run: Run) -> Solution:
        """Another model's answer, within the limits of `run`."""
        return settled(self._make_engine(model), Run(run.deadline, run.stopped, lp_method="dual"))


def _as_taken(model: Model, backend: Backend, relaxed: bool) -> Model:
    """What of a model the back end is to solve."""
    if model.coefficients is None:
        raise InputError("A model needs its coefficients to be solved.")
    if relaxed:
        linear = relaxed_to(model, (), f"The LP solver of {backend.label}")
        if not linear.integer.any():
            return linear
        return replace(linear, integer=np.zeros(len(model.integer), bool))
    model = relaxed_to(model, backend.capabilities, backend.label)
    is_binary = model.binary
    for row, indicator in model.special.indicators.items():
        if model.special.terms(row) or not is_binary[indicator.column]:
            raise InputError(
                f"{backend.label} cannot take this model: an indicator needs a binary column "
                "and a linear row."
            )
    return model
