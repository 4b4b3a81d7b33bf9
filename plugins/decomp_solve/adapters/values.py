"""A solution by the variables of a highspy, gurobipy or PySCIPOpt model."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from decomp_framework import InputError

from ..answer import Answer
from ..live_models import is_instance


def values_of(answer: Answer) -> Values:
    """The solution of a highspy, gurobipy or PySCIPOpt model, to be indexed by its variables.

    `values[x]` is a number for one variable, and a dict, list or array for one of variables.
    """
    return Values(answer)


class Values:
    """Not a dict of the variables, whose `==` makes a constraint and whose hash may be an index."""

    def __init__(self, answer: Answer) -> None:
        # The pairs keep the variables alive, so that no other object can take their ids.
        self._pairs = answer.by_variable()
        if self._pairs and not _is_variable(self._pairs[0][0]):
            raise InputError("This answer is not that of a live highspy, gurobipy or SCIP model.")
        self._by_key = {_key(x): value for x, value in self._pairs}

    def __getitem__(self, variables: Any) -> Any:
        if isinstance(variables, Mapping):
            return {key: self[each] for key, each in variables.items()}
        if isinstance(variables, list | tuple):
            return [self[each] for each in variables]
        if hasattr(type(variables), "tolist"):
            return np.array(self[variables.tolist()])
        if (value := self.get(variables)) is None:
            raise InputError(f"{variables!r} is no variable of the model that was solved.")
        return value

    def get(self, variable: Any) -> float | None:
        """The value of one variable, or None if the solved model did not have it."""
        return self._by_key.get(_key(variable))


def _is_variable(live: object) -> bool:
    kinds = ("highspy.highs", "highs_var"), ("gurobipy", "Var"), ("pyscipopt", "Variable")
    return any(is_instance(live, *kind) for kind in kinds)


def _key(variable: Any) -> Hashable:
    """Only highspy makes a new object each time for a variable."""
    if is_instance(variable, "highspy.highs", "highs_var"):
        return id(variable.highs), variable.index
    return id(variable)
