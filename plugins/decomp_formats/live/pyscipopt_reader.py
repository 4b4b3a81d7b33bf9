"""Reads a PySCIPOpt model."""

from __future__ import annotations

from typing import Any

import numpy as np

from decomp_framework import InputError, Matrix
from decomp_framework.toolkit.models import Indicator

from .builder import Builder

_LINEAR_KINDS = ("linear", "setppc", "logicor", "knapsack", "varbound")
_VARIABLE_KINDS = ("BINARY", "INTEGER", "IMPLINT", "CONTINUOUS")


def from_pyscipopt(model: Any) -> Matrix:
    """The original problem, also after a solve. An indicator is one row, without SCIP's slack."""
    return _Scip(model).matrix()


class _Scip:
    def __init__(self, model: Any) -> None:
        self.model, self.built = model, Builder(model.getProbName())
        constraints = model.getConss(transformed=False)
        indicators = [each for each in constraints if each.getConshdlrName() == "indicator"]
        self.slacks = {model.getSlackVarIndicator(each).ptr() for each in indicators}
        implied = {model.getLinearConsIndicator(each) for each in indicators}
        self.constraints = [each for each in constraints if each not in implied]
        variables = [x for x in model.getVars(transformed=False) if x.ptr() not in self.slacks]
        self.variables = sorted(variables, key=lambda x: x.getIndex())
        self.columns = {x.ptr(): at for at, x in enumerate(self.variables)}
        self.by_name = {x.name: at for at, x in enumerate(self.variables)}

    def matrix(self) -> Matrix:
        built, model, variables = self.built, self.model, self.variables
        bounds = [x.getLbOriginal() for x in variables], [x.getUbOriginal() for x in variables]
        integer = [x.vtype() in ("BINARY", "INTEGER") for x in variables]
        built.check_known("variable", (x.vtype() for x in variables), _VARIABLE_KINDS)
        built.add_columns(variables, [x.name for x in variables], bounds, integer)
        built.add_costs(range(len(variables)), [x.getObj() for x in variables])
        built.offset = model.getObjoffset(original=True)
        built.maximize = model.getObjectiveSense() == "maximize"
        for constraint in self.constraints:
            if constraint.isModifiable():
                built.origin.dropped.add("the columns that a pricer would add")
            if constraint.isChecked() or constraint.isEnforced():
                self._add(constraint, constraint.getConshdlrName())
            else:
                built.origin.dropped.add("the constraints that are neither checked nor enforced")
        return built.matrix()

    def _column(self, variable: Any) -> int:
        """SCIP has a variable of its own for 1 − x, and only its name leads back to x."""
        if variable.ptr() in self.columns:
            return self.columns[variable.ptr()]
        if _is_negated(variable) and (name := variable.name.removesuffix("_neg")) in self.by_name:
            return self.by_name[name]
        raise self._refusal(f"the variable {variable.name} is not one of its own")

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"The SCIP model {self.built.name} cannot be read: {cause}.")

    def _add_linear(self, constraint: Any, body: Any) -> int:
        model, terms, constant = self.model, [], 0.0
        for x, value in zip(model.getConsVars(body), model.getConsVals(body), strict=True):
            if x.ptr() not in self.slacks:
                terms.append((self._column(x), -value if _is_negated(x) else value))
                constant += value * (x.getLbOriginal() + x.getUbOriginal()) if _is_negated(x) else 0
        return self.built.add_row(constraint, constraint.name, terms, self._sides(body, constant))

    def _sides(self, constraint: Any, constant: float = 0.0) -> list[float]:
        limits = self.model.getLhs(constraint), self.model.getRhs(constraint)
        return [
            np.copysign(np.inf, side) if self.model.isInfinity(abs(side)) else side - constant
            for side in limits
        ]

    def _add(self, constraint: Any, kind: str) -> None:
        model, built = self.model, self.built
        if kind in _LINEAR_KINDS:
            row = self._add_linear(constraint, constraint)
            if not constraint.isChecked():  # SCIP takes it to follow from the others
                built.special.user_cuts.add(row)
            return
        if (members := model.getConsVars(constraint)) is None or (
            kind == "nonlinear" and not members
        ):
            raise self._refusal(f"PySCIPOpt does not tell the variables of {constraint.name}")
        if kind == "indicator":
            row = self._add_linear(constraint, model.getLinearConsIndicator(constraint))
            value = int(not _is_negated(members[0]))
            built.special.indicators[row] = Indicator(self._column(members[0]), value)
        elif kind in ("SOS1", "SOS2") and not any(map(_is_negated, members)):
            places = [(self._column(x), place) for place, x in enumerate(members, 1)]
            built.add_set(constraint, constraint.name, int(kind[-1]), places)
        else:
            built.add_opaque(constraint, constraint.name, map(self._column, members))


def _is_negated(variable: Any) -> bool:
    return bool(variable.getStatus() == "NEGATED")
