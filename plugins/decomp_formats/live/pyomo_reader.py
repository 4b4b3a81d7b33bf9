"""Reads a Pyomo model or block."""

from __future__ import annotations

from typing import Any

import numpy as np

from decomp_framework import InputError, Matrix
from decomp_framework.toolkit.models import OBJECTIVE, Product

from .builder import Builder, interval


def from_pyomo(block: Any) -> Matrix:
    """The active constraints, and the unfixed variables that they or the objective use."""
    if not block.is_constructed():
        raise InputError("An abstract Pyomo model has no matrix yet. Call create_instance first.")
    try:
        return _Pyomo(block).matrix()
    except InputError:
        raise
    except (TypeError, ValueError, ArithmeticError, AttributeError) as error:
        if not (cause := _without_value(block)) and isinstance(error, AttributeError):
            raise
        raise InputError(
            f"The Pyomo model {block.name} cannot be evaluated: {cause or error}"
        ) from None


def _without_value(block: Any) -> str | None:
    """Pyomo's own errors for these do not name the component."""
    from pyomo.core import Expression, Objective, Var

    for part in block.component_data_objects((Expression, Objective), active=True):
        if part.expr is None:
            return f"{part.name} has no value."
    unset = (x for x in block.component_data_objects(Var) if x.fixed and x.value is None)
    return next((f"{x.name} is fixed, but has no value." for x in unset), None)


class _Pyomo:
    def __init__(self, block: Any) -> None:
        self.block = block
        self.built = Builder(block.name)
        self.variables: list[Any] = []
        self.columns: dict[int, int] = {}

    def _active(self, kind: Any) -> list[Any]:
        return list(self.block.component_data_objects(kind, active=True, descend_into=True))

    def _column(self, variable: Any) -> int:
        if id(variable) not in self.columns:
            self.columns[id(variable)] = len(self.variables)
            self.variables.append(variable)
        return self.columns[id(variable)]

    def _parts(self, row: int, expression: Any) -> tuple[list[int], list[float], float]:
        """The linear columns and coefficients, and the constant. The rest goes to `special`."""
        from pyomo.repn import generate_standard_repn

        parts = generate_standard_repn(expression)
        if parts.quadratic_vars:
            self.built.special.products[row] = [
                Product(self._column(left), self._column(right), float(value))
                for (left, right), value in zip(
                    parts.quadratic_vars, parts.quadratic_coefs, strict=True
                )
            ]
        if parts.nonlinear_expr is not None:
            self.built.special.opaque[row] = [
                self._column(x) for x in parts.nonlinear_vars if not x.fixed
            ]
        return list(map(self._column, parts.linear_vars)), parts.linear_coefs, float(parts.constant)

    def _check_algebraic(self) -> None:
        """Refuse what a transformation has yet to turn into constraints, such as an `Arc`."""
        import pyomo.core as pyo
        from pyomo.core.base.component import ActiveComponent

        known = (pyo.Block, pyo.Constraint, pyo.SOSConstraint, pyo.Objective, pyo.Suffix)
        kinds = self.block.collect_ctypes(active=True, descend_into=True)
        for kind in sorted(kinds - set(known), key=lambda kind: kind.__name__):
            binds = issubclass(kind, ActiveComponent) or kind.__name__ in (
                "DerivativeVar",
                "Integral",
            )
            if binds and (parts := self._active(kind)):
                article = "an" if kind.__name__[0] in "AEIOU" else "a"
                raise InputError(
                    f"{parts[0].name} is {article} {kind.__name__}. Transform the model to "
                    "algebraic constraints first, as you would for a solver."
                )

    def matrix(self) -> Matrix:
        import pyomo.core as pyo

        self._check_algebraic()
        built = self.built
        for constraint in self._active(pyo.Constraint):
            if constraint.has_lb() or constraint.has_ub():
                columns, values, constant = self._parts(len(built.constraints), constraint.body)
                limits = [side - constant for side in _bounds(constraint)]
                built.add_row(
                    constraint, constraint.name, zip(columns, values, strict=True), limits
                )
        for sos in self._active(pyo.SOSConstraint):
            members = [(self._column(x), weight) for x, weight in sos.get_items()]
            built.add_set(sos, sos.name, sos.level, members)
        if objectives := self._active(pyo.Objective):
            columns, values, built.offset = self._parts(OBJECTIVE, objectives[0].expr)
            built.add_costs(columns, values)
            built.maximize = not objectives[0].is_minimizing()
        if len(objectives) > 1:
            built.origin.dropped.add("the objectives after the first")

        variables = self.variables
        for x in variables:
            if not (x.is_integer() or x.is_continuous() or x.fixed):
                raise InputError(f"The domain of {x.name} is no interval of reals or integers.")
        bounds = np.reshape([_bounds(x) for x in variables], (-1, 2))
        names, integer = [x.name for x in variables], [x.is_integer() for x in variables]
        built.add_columns(variables, names, list(bounds.T), integer)
        declared = {id(x): at for at, x in enumerate(self.block.component_data_objects(pyo.Var))}
        order = np.argsort([declared.get(id(x), len(declared)) for x in variables], kind="stable")
        matrix = built.matrix()
        return matrix.submatrix(np.arange(matrix.rows), order)


def _bounds(part: Any) -> tuple[float, float]:
    is_fixed = getattr(part, "fixed", False)
    return interval(part.value, part.value) if is_fixed else interval(part.lb, part.ub)
