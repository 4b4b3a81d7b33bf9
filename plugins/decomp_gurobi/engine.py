"""One minimisation in Gurobi."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import gurobipy
import numpy as np
from gurobipy import GRB

from decomp_framework import Model, Outcome, Solution
from decomp_toolkit.engines import Columns, Engine, Floats, Indices, Rows, Run

from .callback import Callback
from .licence import own_environment, refusals_explained
from .reading import read_solution
from .rows import add_special_parts, one_sided

_METHODS = {None: -1, "primal": 0, "dual": 1, "interior": 2}
_PRECISE_MIP = {"MIPGapAbs": 0.0, "IntFeasTol": 1e-8, "FeasibilityTol": 1e-8}
_PRECISE_LP = {"FeasibilityTol": 1e-9, "OptimalityTol": 1e-9}
# By whether a column is semi-continuous, and whether it is integer.
_KINDS = np.array([[GRB.CONTINUOUS, GRB.INTEGER], [GRB.SEMICONT, GRB.SEMIINT]])


class _Basis(NamedTuple):
    variables: list[int]
    constraints: list[int]


class WarmStart:
    """A repeated LP's last basis, which outlives its engine when another thread takes over."""

    basis: object = None


class GurobiEngine(Engine):
    def __init__(
        self,
        model: Model,
        *,
        repeated: bool,
        precise: bool,
        seed: int,
        options: Mapping[str, Any],
        warm_start: WarmStart,
    ) -> None:
        self._environment = own_environment()
        self._gurobi = self._environment.new_model(self)
        self._is_linear, self._is_repeated = model.is_linear, repeated
        self._options, self._warm_start, self._is_outdated = options, warm_start, False
        self._set(Seed=seed % GRB.MAXINT, **options)
        if precise:
            is_lp = model.is_linear and not model.integer.any()
            self._set(**(_PRECISE_LP if is_lp else _PRECISE_MIP))
        self._variables: list[Any] = self._gurobi.addMVar(
            len(model.objective),
            model.column_lower,
            model.column_upper,
            model.objective,
            _KINDS[model.semicontinuous.astype(int), model.integer.astype(int)],
        ).tolist()
        self._gurobi.ObjCon = model.offset
        self._constraints: list[Any] = []
        self._row_of = np.zeros(0, np.intp)  # for each constraint
        self._rows = 0
        is_special = model.nonlinear_rows
        lower = np.where(is_special, -np.inf, model.row_lower)
        self.add_rows(
            Rows(model.coefficients, lower, np.where(is_special, np.inf, model.row_upper))
        )
        add_special_parts(self._gurobi, self._variables, model)
        self._gurobi.update()
        self.set_basis(warm_start.basis)

    @property
    def is_stale(self) -> bool:
        return self._is_outdated or not self._environment.is_this_threads

    @is_stale.setter
    def is_stale(self, is_stale: bool) -> None:
        self._is_outdated = is_stale

    def _set(self, **parameters: float) -> None:
        for name, value in parameters.items():
            self._gurobi.setParam(name, value)

    def _set_each(self, attribute: str, columns: Indices, values: Floats) -> None:
        variables = [self._variables[column] for column in columns.tolist()]
        self._gurobi.setAttr(attribute, variables, values.tolist())

    def set_costs(self, columns: Indices, costs: Floats, offset: float) -> None:
        self._set_each("Obj", columns, costs)
        self._gurobi.ObjCon = offset

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._set_each("LB", columns, lower)
        self._set_each("UB", columns, upper)

    def add_rows(self, rows: Rows) -> None:
        sources, senses, sides = one_sided(rows.lower, rows.upper)
        if len(sources):
            self._gurobi.update()  # None stands for the variables that Gurobi has been told of
            added = self._gurobi.addMConstr(rows.coefficients[sources], None, senses, sides)
            self._constraints += added.tolist()
        self._row_of = np.concatenate([self._row_of, self._rows + sources])
        self._rows += len(rows.lower)

    def add_columns(self, columns: Columns) -> None:
        if not self._is_linear:
            self.is_stale = True
            return
        entries = columns.coefficients[self._row_of].tocsc()
        for at, bounds_and_cost in enumerate(
            zip(columns.lower, columns.upper, columns.costs, strict=True)
        ):
            span = slice(entries.indptr[at], entries.indptr[at + 1])
            met = [self._constraints[place] for place in entries.indices[span].tolist()]
            column = gurobipy.Column(entries.data[span].tolist(), met)
            self._variables.append(self._gurobi.addVar(*bounds_and_cost, column=column))

    def remove_columns(self, columns: Indices) -> None:
        self._gurobi.update()
        self._gurobi.remove([self._variables[column] for column in columns])
        self._gurobi.update()
        self._variables = self._gurobi.getVars()

    def basis(self) -> object:
        try:
            return _Basis(
                self._gurobi.getAttr("VBasis", self._variables),
                self._gurobi.getAttr("CBasis", self._constraints),
            )
        except gurobipy.GurobiError:
            return None

    def set_basis(self, basis: object) -> None:
        shape = len(self._variables), len(self._constraints)
        if isinstance(basis, _Basis) and tuple(map(len, basis)) == shape:
            self._gurobi.update()
            self._gurobi.reset()  # or it would keep to its own basis
            self._gurobi.setAttr("VBasis", self._variables, basis.variables)
            self._gurobi.setAttr("CBasis", self._constraints, basis.constraints)

    def run(self, run: Run) -> Solution:
        gurobi = self._gurobi
        gurobi.update()
        is_lp = self._is_linear and not gurobi.IsMIP
        if is_lp:
            self._prepare_lp(run)
        else:
            self._prepare_mip(run)
        self._set(Threads=run.threads, TimeLimit=run.seconds)
        with refusals_explained(gurobi):
            gurobi.optimize(Callback(run, self._variables))
        duals = self._duals if is_lp else None
        found = read_solution(gurobi, self._variables, duals)
        if is_lp and self._is_repeated:
            self._warm_start.basis = self.basis() if found.outcome is Outcome.OPTIMAL else None
        return found

    def _prepare_lp(self, run: Run) -> None:
        is_interior = run.lp_method == "interior"
        if is_interior:
            self._gurobi.reset()  # an unchanged model would keep its last answer
        self._set(
            Method=_METHODS[run.lp_method],
            Crossover=0 if is_interior else -1,
            # Presolve moves columns to their bounds, and would be repeated for little.
            Presolve=0 if self._is_repeated else -1,
            DualReductions=not is_interior,
            Cutoff=GRB.INFINITY,
        )
        if not self._is_repeated:  # which lives on its basis
            self._set(
                **{k: self._options[k] for k in self._options.keys() & {"Method", "Presolve"}}
            )
            if is_interior and "Crossover" in self._options:
                self._set(Crossover=self._options["Crossover"])

    def _prepare_mip(self, run: Run) -> None:
        self._gurobi.reset(1)  # or it would resume the last search, from the last start
        if run.start is not None:
            self._gurobi.setAttr("Start", self._variables, run.start.tolist())
        self._set(
            NodeLimit=run.nodes or GRB.INFINITY,
            MIPGap=run.gap,
            Cutoff=run.ceiling,
            LazyConstraints=run.separate is not None,
        )

    def _duals(self) -> Floats:
        """Of a range's two constraints, only the binding one has a price."""
        prices = self._gurobi.getAttr("Pi", self._constraints)
        return np.bincount(self._row_of, prices, self._rows).astype(np.float64)
