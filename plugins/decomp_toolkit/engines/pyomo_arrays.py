"""A linear Pyomo model of a plugin's own, in the form that a back end loads."""

from __future__ import annotations

from typing import Any

import numpy as np
from pyomo.repn.plugins import standard_form

from decomp_framework import Model

__all__ = ["to_arrays"]


def to_arrays(model: Any) -> tuple[Model, list[Any]]:
    """The model as a minimisation, and the Pyomo variable of each column. A range is two rows."""
    if formats := getattr(standard_form, "StandardFormFormat", None):
        mixed = {"format": formats.MIXED_STANDARD_FORM}
    else:  # before Pyomo 6.11
        mixed = {"mixed_form": True}
    form = standard_form.LinearStandardFormCompiler().write(model, **mixed)
    sense = np.array([row.bound_type for row in form.rows])
    lower, upper = np.array([variable.bounds for variable in form.columns], float).T
    arrays = Model(
        form.c.toarray()[0],
        np.where(sense <= 0, form.rhs, -np.inf),
        np.where(sense >= 0, form.rhs, np.inf),
        np.where(np.isnan(lower), -np.inf, lower),
        np.where(np.isnan(upper), np.inf, upper),
        np.array([variable.is_integer() for variable in form.columns]),
        float(form.c_offset[0]),
        coefficients=form.A.tocsr(),
    )
    return arrays, list(form.columns)
