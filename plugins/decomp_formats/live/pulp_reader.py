"""Reads a PuLP problem."""

from __future__ import annotations

from typing import Any

import numpy as np

from decomp_framework import InputError, Matrix

from .builder import Builder, Terms, interval


def from_pulp(problem: Any) -> Matrix:
    """The constraints and SOS, and the variables that they or the objective use."""
    built, constraints = Builder(problem.name), _named_constraints(problem)
    sets = [
        (order, key, members)
        for order in (1, 2)
        for key, members in getattr(problem, f"sos{order}", {}).items()
    ]
    by_name: dict[str, Any] = {}
    for x in (*problem.variables(), *(x for _, _, members in sets for x in members)):
        if by_name.setdefault(x.name, x) is not x:
            raise InputError(f"The PuLP problem {problem.name} has two variables called {x.name}.")
    variables, columns = list(by_name.values()), {name: at for at, name in enumerate(by_name)}
    bounds = np.reshape([interval(x.lowBound, x.upBound) for x in variables], (-1, 2))
    built.add_columns(variables, by_name, list(bounds.T), [x.cat == "Integer" for x in variables])

    def terms(expression: Any) -> Terms:
        return [(columns[x.name], value) for x, value in expression.items()]

    for name, constraint in constraints:
        limits = interval(constraint.getLb(), constraint.getUb())
        built.add_row(constraint, name, terms(constraint), limits)
    for order, key, members in sets:
        built.add_set(members, f"sos{order}_{key}", order, terms(members))
    if (objective := problem.objective) is not None:
        built.add_costs([columns[x.name] for x in objective], list(objective.values()))
        built.offset = objective.constant
    built.maximize = problem.sense < 0
    return built.matrix()


def _named_constraints(problem: Any) -> list[tuple[str, Any]]:
    """PuLP warns of the public mapping, and its successor lacks the names that PuLP gave."""
    named = getattr(problem, "_constraints", None) or problem.constraints
    return [(each.name, each) for each in named()] if callable(named) else list(named.items())
