"""Reads a gurobipy model."""

from __future__ import annotations

import warnings
from importlib import import_module
from typing import Any

import numpy as np

from decomp_framework import InputError, Matrix
from decomp_framework.toolkit.models import OBJECTIVE, Indicator, Product

from ..objectives import Rank, shares
from ..reading.arrays import Array
from .builder import Builder, sides

gurobipy = import_module("gurobipy")  # loaded already, and no dependency for a type checker to find


def from_gurobipy(model: Any) -> Matrix:
    """All constraints and variables. Pending changes are applied first, as for a solve."""
    try:
        model.update()
        built = Builder(model.ModelName)
        _add_linear_part(model, built)
        _add_objective(model, built)
        # A kind of constraint that Gurobi has deprecated has only a deprecated getter.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            _add_other_rows(model, built)
        if model.NumScenarios:
            built.origin.dropped.add("its scenarios")
    except gurobipy.GurobiError as error:
        raise InputError(f"The Gurobi model cannot be read: {error}") from None
    return built.matrix()


def _sides(senses: Any, values: Any) -> tuple[Array, Array]:
    return sides(np.asarray(senses) == ">", np.asarray(senses) == "<", values)


def _terms(linear: Any) -> list[tuple[int, float]]:
    return [(linear.getVar(at).index, linear.getCoeff(at)) for at in range(linear.size())]


def _products(quadratic: Any) -> list[Product]:
    return [
        Product(quadratic.getVar1(at).index, quadratic.getVar2(at).index, quadratic.getCoeff(at))
        for at in range(quadratic.size())
    ]


def _columns_in(data: Any) -> list[int]:
    """The variables anywhere in what the model returns about a constraint."""
    if isinstance(data, list | tuple):
        return [column for item in data for column in _columns_in(item)]
    return [data.index] if type(data).__name__ == "Var" else []


def _add_linear_part(model: Any, built: Builder) -> None:
    variables, constraints = model.getVars(), model.getConstrs()
    names, lower, upper, kinds = (
        model.getAttr(name, variables) for name in ("VarName", "LB", "UB", "VType")
    )
    built.check_known("variable", kinds, "CBISN")
    binary = np.array([kind == "B" for kind in kinds], bool)
    bounds = np.where(binary, np.fmax(lower, 0), lower), np.where(binary, np.fmin(upper, 1), upper)
    built.add_columns(variables, names, bounds, [kind in "BIN" for kind in kinds])
    built.special.semicontinuous = {at for at, kind in enumerate(kinds) if kind in "SN"}
    if constraints:
        names, senses, values, levels = (
            model.getAttr(name, constraints) for name in ("ConstrName", "Sense", "RHS", "Lazy")
        )
        entries = model.getA() if variables else (len(constraints), 0)
        built.add_rows(constraints, names, entries, _sides(senses, values))
        built.special.lazy = {row for row, level in enumerate(levels) if level > 0}
        built.special.user_cuts = {row for row, level in enumerate(levels) if level < 0}


def _add_objective(model: Any, built: Builder) -> None:
    built.maximize = model.ModelSense < 0
    if model.IsMultiObj:
        factors = shares(_ranks(model), built.origin)
        for objective, factor in zip(
            map(model.getObjective, range(model.NumObj)), factors, strict=True
        ):
            terms = _terms(objective)
            built.add_costs([at for at, _ in terms], [factor * cost for _, cost in terms])
            built.offset += factor * objective.getConstant()
        return
    built.add_costs(range(model.NumVars), model.getAttr("Obj", built.variables))
    built.offset = model.ObjCon
    if hasattr(model, "getNLObjAdv") and (columns := _columns_in(model.getNLObjAdv())):
        built.special.opaque[OBJECTIVE] = columns
    elif model.NumQNZs:
        built.special.products[OBJECTIVE] = _products(model.getObjective())
    if model.NumPWLObjVars:
        points = ((x.index, model.getPWLObj(x)) for x in built.variables)
        built.special.piecewise = {column: list(found) for column, found in points if found}


def _ranks(model: Any) -> list[Rank]:
    """Gurobi shows one objective at a time, chosen by a parameter. So a copy is asked."""
    ranks = []
    with model.copy() as copy:
        copy.Params.OutputFlag = 0
        for number in range(copy.NumObj):
            copy.Params.ObjNumber = number
            ranks.append(Rank(copy.ObjNPriority, copy.ObjNWeight))
    return ranks


def _add_other_rows(model: Any, built: Builder) -> None:
    for each in model.getQConstrs():
        body, limits = model.getQCRow(each), _sides(each.QCSense, each.QCRHS)
        row = built.add_row(each, each.QCName, _terms(body.getLinExpr()), limits)
        built.special.products[row] = _products(body)
    for number, each in enumerate(model.getSOSs()):
        order, members, weights = model.getSOS(each)
        built.add_set(each, f"s{number}", order, zip(_columns_in(members), weights, strict=True))
    # GRB.GENCONSTR_MAX goes with getGenConstrMax, and so on. A tree is flat in the "Adv" form.
    getters = {
        getattr(gurobipy.GRB, name.upper().replace("GETGENCONSTR", "GENCONSTR_"), None): getattr(
            model, f"{name}Adv", getattr(model, name)
        )
        for name in dir(model)
        if name.startswith("getGenConstr")
    }
    for each in model.getGenConstrs():
        if each.GenConstrType not in getters:
            raise InputError(
                f"decomp does not know the kind of constraint of {each.GenConstrName}."
            )
        data = getters[each.GenConstrType](each)
        if each.GenConstrType == gurobipy.GRB.GENCONSTR_INDICATOR:
            trigger, value, body, sense, side = data
            row = built.add_row(each, each.GenConstrName, _terms(body), _sides(sense, side))
            built.special.indicators[row] = Indicator(trigger.index, int(value))
        else:
            built.add_opaque(each, each.GenConstrName, _columns_in(data))
    for each in getattr(model, "getNLConstrs", list)():
        built.add_opaque(each, each.NLCName, _columns_in(model.getNLConstrLHSAdv(each)))
