"""Models that live in memory, in Pyomo or HiGHS. Neither is changed."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp

from decomp_framework import InputError, Matrix, Model
from decomp_framework.toolkit.models import OBJECTIVE, Group, Product, SpecialParts

from .origin import INFINITY, Origin


def from_highs(live: Any) -> Matrix:
    """A `Highs` solver, whose rows and columns come back as its own handles, or its model or LP."""
    import highspy

    is_solver = hasattr(live, "getModel")
    whole = live.getModel() if is_solver else live
    lp = getattr(whole, "lp_", whole)
    stored, shape = lp.a_matrix_, (lp.num_row_, lp.num_col_)
    by_column = stored.format_ == highspy.MatrixFormat.kColwise
    arrays = (
        np.array(stored.value_, float),
        np.array(stored.index_, int),
        np.array(stored.start_, int),
    )
    layout = sp.csc_array if by_column else sp.csr_array
    try:
        linear = layout(arrays, shape=shape) if len(arrays[0]) else layout(shape)
        linear.check_format(full_check=True)
    except ValueError as error:
        raise InputError(f"The matrix of the HiGHS model is inconsistent: {error}.") from None
    lower, upper = np.array(lp.row_lower_, float), np.array(lp.row_upper_, float)
    vectors = [np.array(v, float) for v in (lp.col_cost_, lp.col_lower_, lp.col_upper_)]
    if {len(lower), len(upper)} != {shape[0]} or {len(v) for v in vectors} != {shape[1]}:
        raise InputError("The HiGHS model lacks the costs or bounds of some rows or columns.")
    rows = np.flatnonzero((lower > -INFINITY) | (upper < INFINITY)).tolist()
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * shape[1]
    special = SpecialParts(semicontinuous={at for at, kind in enumerate(kinds) if "Semi" in kind})
    origin = Origin(invented_names=True)
    if len(rows) < shape[0]:
        origin.dropped.add("the free rows")
    if (hessian := getattr(whole, "hessian_", None)) and hessian.dim_:
        square = sp.csc_array((hessian.value_, hessian.index_, hessian.start_), (hessian.dim_,) * 2)
        special.products[OBJECTIVE] = [
            Product(int(i), int(j), float(value) / (1 + int(i == j)))
            for i, j, value in zip(*sp.find(sp.tril(square)), strict=True)
        ]
    model = Model(
        vectors[0],
        lower[rows],
        upper[rows],
        vectors[1],
        vectors[2],
        np.array([kind in ("kInteger", "kSemiInteger") for kind in kinds], bool),
        lp.offset_,
        lp.sense_ == highspy.ObjSense.kMaximize,
        special=special,
    )
    columns = range(shape[1])
    has_handles = isinstance(live, highspy.Highs)
    return Matrix(
        sp.csr_array(linear)[rows],
        name=lp.model_name_ or "model",
        row_names=_names(lp.row_names_, rows, "r"),
        column_names=_names(lp.col_names_, columns, "c"),
        model=origin.stamped(model),
        constraints=[highspy.highs.highs_cons(at, live) for at in rows] if has_handles else rows,
        variables=[highspy.highs.highs_var(at, live) if has_handles else at for at in columns],
    )


def _names(given: list[str], indices: Iterable[int], prefix: str) -> list[str]:
    return [(at < len(given) and given[at]) or f"{prefix}{at}" for at in indices]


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
