"""What both of Pyomo's solver interfaces do: solve a model, and load the answer into it."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from importlib import metadata
from typing import Any

import numpy as np
from pyomo.core import Suffix, Var
from pyomo.core.base.block import BlockData
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.staleflag import StaleFlagManager

from decomp_framework import DecompWarning, InputError

from ..answer import Answer
from .solving import reduced_costs, solve_live

_NEED_DUALS = {"dual", "rc"}


def version() -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", metadata.version("decomp-framework"))[:3]))


def solve_pyomo(
    model: Any, keywords: Mapping[str, Any], *, verbose: bool, warmstart: bool
) -> Answer:
    """A suffix for duals asks for them, also in a MIP. The model is not changed."""
    if not isinstance(model, BlockData):
        kind = type(model).__name__
        raise InputError(f"This solver takes a model or block of pyomo.environ, not a {kind}.")
    if _NEED_DUALS & dict(active_import_suffix_generator(model)).keys():
        keywords = {"duals": True, **keywords}
    start_of = (lambda x: x.value) if warmstart else None
    answer = solve_live(model, keywords, verbose=verbose, start_of=start_of)
    if keywords.get("duals") and answer.values is not None and answer.duals is None:
        note = f"There are no duals for the model's suffixes. {answer.message}"
        warnings.warn(note, DecompWarning, stacklevel=3)
    return answer


def load_values(answer: Answer, model: Any) -> None:
    """As after any solve, a variable that got no value is marked as stale."""
    if answer.values is None:
        _clear_values(answer, model)
    StaleFlagManager.mark_all_as_stale()
    if answer.values is not None:
        for x, value in answer.by_variable():
            if not x.fixed:
                x.set_value(value, skip_validation=True)
    StaleFlagManager.mark_all_as_stale(delayed=True)


def _clear_values(answer: Answer, model: Any) -> None:
    """An earlier solution would pass for this solve's."""
    variables = answer.matrix.variables if answer.matrix else model.component_data_objects(Var)
    if old := [x for x in variables if not x.fixed and x.value is not None]:
        for x in old:
            x.set_value(None)
        note = f"There is no solution, so the variables' old values are cleared. {answer.message}"
        warnings.warn(note, DecompWarning, stacklevel=4)


def load_suffixes(answer: Answer, model: Any) -> None:
    """Fill `dual`, `rc` and `slack`. No suffix keeps an earlier solve's values, in any block."""
    for suffix in model.component_objects(Suffix, active=True, descend_into=True):
        if suffix.import_enabled():
            suffix.clear_all_values()
    wanted, matrix = dict(active_import_suffix_generator(model)), answer.matrix
    if matrix is None or answer.values is None:
        return
    if "slack" in wanted:
        wanted["slack"].update((matrix.constraints[row], slack) for row, slack in slacks(answer))
    if answer.duals is not None and "dual" in wanted:
        wanted["dual"].update(zip(matrix.constraints, answer.duals.tolist(), strict=True))
    if answer.duals is not None and "rc" in wanted:
        costs = reduced_costs(matrix, answer.duals)
        wanted["rc"].update(zip(matrix.variables, costs, strict=True))


def slacks(answer: Answer) -> list[tuple[int, float]]:
    """Each linear row, with its side less its activity. As in Pyomo, a range's farther side."""
    assert answer.matrix and answer.matrix.model
    model = answer.matrix.model
    activity = model.coefficients @ answer.values
    to_upper, to_lower = model.row_upper - activity, model.row_lower - activity
    takes_upper = np.isinf(to_lower) | (np.isfinite(to_upper) & (to_upper > -to_lower))
    rows = np.flatnonzero(~model.nonlinear_rows)
    distances = np.where(takes_upper, to_upper, to_lower)[rows]
    return list(zip(rows.tolist(), distances.tolist(), strict=True))
