"""Reads a Pyomo model or block."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp

from decomp_framework import InputError, Matrix, Model
from decomp_framework.toolkit.models import OBJECTIVE, Group, Product, SpecialParts

from ..origin import Origin


def from_pyomo(block: Any) -> Matrix:
    """The active constraints, and the unfixed variables that they or the objective use."""
    if not block.is_constructed():
        raise InputError("An abstract Pyomo model has no matrix yet. Call create_instance first.")
    try:
        return _Pyomo(block).matrix()
    except InputError:
        raise
    except (ValueError, ArithmeticError) as error:
        raise InputError(f"The Pyomo model {block.name} cannot be evaluated: {error}") from None


class _Pyomo:
    def __init__(self, block: Any) -> None:
        self.block = block
        self.variables: list[Any] = []
        self.columns: dict[int, int] = {}
        self.special, self.origin = SpecialParts(), Origin(invented_names=True)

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
            self.special.products[row] = [
                Product(self._column(left), self._column(right), float(value))
                for (left, right), value in zip(
                    parts.quadratic_vars, parts.quadratic_coefs, strict=True
                )
            ]
        if parts.nonlinear_expr is not None:
            self.special.opaque[row] = [
                self._column(x) for x in parts.nonlinear_vars if not x.fixed
            ]
        return list(map(self._column, parts.linear_vars)), parts.linear_coefs, float(parts.constant)

    def matrix(self) -> Matrix:
        import pyomo.core as pyo

        for part in self.block.component_objects(active=True, descend_into=True):
            if part.ctype.__name__ in ("Disjunction", "LogicalConstraint", "Complementarity"):
                raise InputError(
                    f"{part.name} is a {part.ctype.__name__}. Transform the model to algebraic "
                    "constraints first, as you would for a solver."
                )
        constraints = [c for c in self._active(pyo.Constraint) if c.has_lb() or c.has_ub()]
        starts, columns, values, sides = [0], [], [], []
        for row, constraint in enumerate(constraints):
            at, coefficients, constant = self._parts(row, constraint.body)
            columns += at
            values += coefficients
            starts.append(len(columns))
            sides.append(np.subtract(_bounds(constraint), constant))
        for sos in self._active(pyo.SOSConstraint):
            members = [(self._column(x), float(weight)) for x, weight in sos.get_items()]
            group = Group(f"S{sos.level}", [m[0] for m in members], [m[1] for m in members])
            self.special.groups[len(constraints)] = group
            constraints.append(sos)
            starts.append(len(columns))
            sides.append(np.array([-np.inf, np.inf]))
        objectives = self._active(pyo.Objective)
        if len(objectives) > 1:
            self.origin.dropped.add("the objectives after the first")
        priced, costs, offset = self._parts(OBJECTIVE, objectives[0].expr if objectives else 0)

        variables, shape = self.variables, (len(constraints), len(self.variables))
        row_lower, row_upper = np.reshape(sides, (-1, 2)).T
        column_lower, column_upper = np.reshape([_bounds(x) for x in variables], (-1, 2)).T
        model = Model(
            np.bincount(np.array(priced, int), costs, shape[1]).astype(float),
            row_lower,
            row_upper,
            column_lower,
            column_upper,
            integer=np.array([x.is_integer() for x in variables], bool),
            offset=offset,
            maximize=bool(objectives) and not objectives[0].is_minimizing(),
            special=self.special,
        )
        linear = sp.csr_array((np.array(values, float), np.array(columns, int), starts), shape)
        matrix = Matrix(
            linear,
            name=self.block.name,
            row_names=[c.name for c in constraints],
            column_names=[x.name for x in variables],
            model=self.origin.stamped(model),
            constraints=constraints,
            variables=variables,
        )
        declared = {id(x): at for at, x in enumerate(self.block.component_data_objects(pyo.Var))}
        order = np.argsort([declared.get(id(x), len(declared)) for x in variables], kind="stable")
        return matrix.submatrix(np.arange(shape[0]), order)


def _bounds(part: Any) -> tuple[float, float]:
    lower, upper = (part.value, part.value) if getattr(part, "fixed", False) else (part.lb, part.ub)
    return -np.inf if lower is None else float(lower), np.inf if upper is None else float(upper)
