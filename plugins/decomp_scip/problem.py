"""A model as SCIP's variables and constraints, and its points as SCIP's solutions."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import Expr, ExprCons, quicksum
from pyscipopt.scip import Term

from decomp_framework import Model
from decomp_framework.toolkit.models import OBJECTIVE, Group
from decomp_toolkit.engines import Floats, Rows

_ZERO = 1e-9


class Problem:
    def __init__(self, model: Model) -> None:
        self.scip = pyscipopt.Model()
        self.scip.hideOutput()
        self.scip.addObjoffset(model.offset)
        is_semicontinuous = model.semicontinuous
        lower = np.where(is_semicontinuous, np.minimum(model.column_lower, 0), model.column_lower)
        upper = np.where(is_semicontinuous, np.maximum(model.column_upper, 0), model.column_upper)
        kinds = np.where(model.binary, "B", np.where(model.integer, "I", "C"))
        data = kinds.tolist(), *map(self.limits, (lower, upper)), model.objective.tolist()
        self.columns = [self.scip.addVar("", *column) for column in zip(*data, strict=True)]
        self._terms = [Term(variable) for variable in self.columns]
        # The variables that the model lacks, each with its value in a solution that has all
        # earlier ones.
        self._helpers: list[tuple[Any, Callable[[Any], float]]] = []
        self._products, self._quadratic_cost = Expr(), Expr()
        self._add_all_rows(model)
        for column in sorted(model.special.semicontinuous):
            self._add_gap(
                self.columns[column], model.column_lower[column], model.column_upper[column]
            )

    def limits(self, values: Floats) -> Any:
        return np.clip(values, -self.scip.infinity(), self.scip.infinity()).tolist()

    def set_objective(self, costs: Floats, offset: float) -> None:
        linear = Expr(dict(zip(self._terms, costs.tolist(), strict=True)))
        self.scip.setObjective(linear + self._quadratic_cost + offset)

    def _bodies(self, entries: Any) -> list[Any]:
        terms, values = [self._terms[at] for at in entries.indices.tolist()], entries.data.tolist()
        return [
            Expr(dict(zip(terms[first:end], values[first:end], strict=True)))
            for first, end in pairwise(entries.indptr.tolist())
        ]

    def add_rows(self, rows: Rows) -> None:
        """Before a solve they join the model. During one, they last until it is freed."""
        for row in zip(self._bodies(rows.coefficients), rows.lower, rows.upper, strict=True):
            self._add_constraint(*row)

    def _add_constraint(self, body: Any, lower: float, upper: float) -> None:
        if lower > -math.inf or upper < math.inf:
            sides = (None if math.isinf(side) else float(side) for side in (lower, upper))
            self.scip.addCons(ExprCons(body, *sides))

    def _add_all_rows(self, model: Model) -> None:
        special = model.special

        def products(row: int) -> Any:
            return quicksum(q * self.columns[i] * self.columns[j] for i, j, q in special.terms(row))

        for row, body in enumerate(self._bodies(model.coefficients)):
            sides = model.row_lower[row], model.row_upper[row]
            if group := special.groups.get(row):
                self._add_set(group)
            elif indicator := special.indicators.get(row):
                self._add_indicator(self.columns[indicator.column], indicator.value, body, *sides)
            else:
                self._add_constraint(body + products(row) if special.terms(row) else body, *sides)
        if special.terms(OBJECTIVE):
            # SCIP's objective is linear.
            self._products = products(OBJECTIVE)
            self._quadratic_cost = self.scip.addVar(lb=None, obj=1.0)
            self._add_constraint(self._products - self._quadratic_cost, -math.inf, 0.0)
            self._helpers.append((self._quadratic_cost, lambda solution: solution[self._products]))

    def _add_set(self, group: Group) -> None:
        add = self.scip.addConsSOS1 if group.kind == "S1" else self.scip.addConsSOS2
        if group.columns:
            add(
                [self.columns[group.columns[at]] for at in np.argsort(group.weights, kind="stable")]
            )

    def _add_indicator(
        self, trigger: Any, value: int, body: Any, lower: float, upper: float
    ) -> None:
        for sign, side in ((1.0, upper), (-1.0, lower)):
            if math.isfinite(side):
                self._add_implication(trigger, value, sign * body, sign * float(side))

    def _add_implication(self, trigger: Any, value: int, body: Any, most: float) -> None:
        constraint = self.scip.addConsIndicator(ExprCons(body, None, most), trigger, bool(value))
        slack = self.scip.getSlackVarIndicator(constraint)
        self._helpers.append((slack, lambda solution: max(solution[body] - most, 0.0)))

    def _add_gap(self, column: Any, lower: float, upper: float) -> None:
        """PySCIPOpt has no semi-continuous column. Indicators say the same without a big M."""
        is_on = self.scip.addVar(vtype="B")
        self._helpers.append((is_on, lambda solution: float(abs(solution[column]) > _ZERO)))
        self._add_indicator(is_on, 0, column, 0.0, 0.0)
        self._add_indicator(is_on, 1, column, lower, upper)

    def solution_at(self, point: Floats, finder: Any = None) -> Any:
        """SCIP's solution for a point of the model."""
        solution = self.scip.createOrigSol(finder)
        for variable, value in zip(self.columns, point.tolist(), strict=True):
            solution[variable] = value
        for variable, value_in in self._helpers:
            solution[variable] = value_in(solution)
        return solution

    def objective_of(self, solution: Any) -> float:
        """The variable for the quadratic terms may lie above them."""
        excess = solution[self._quadratic_cost - self._products]
        return float(self.scip.getSolObjVal(solution) - excess)

    def point_of(self, solution: Any) -> Floats:
        """The model's point in one of SCIP's solutions, or with None in the current node's."""
        return np.array([self.scip.getSolVal(solution, variable) for variable in self.columns])
