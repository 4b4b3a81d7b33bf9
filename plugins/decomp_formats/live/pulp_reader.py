"""Reads a PuLP problem."""

from __future__ import annotations

from typing import Any

import numpy as np

from decomp_framework import InputError, Matrix

from .builder import Builder, Terms, interval


def from_pulp(problem: Any) -> Matrix:
    """The constraints and SOS, and the variables that they or the objective use."""
    built, constraints, sets = Builder(problem.name), _named_constraints(problem), _sets(problem)
    by_name = _variables(problem, [x for _, _, members in sets for x in members])
    variables, columns = list(by_name.values()), {name: at for at, name in enumerate(by_name)}
    bounds = np.reshape([interval(x.lowBound, x.upBound) for x in variables], (-1, 2))
    built.check_known("variable", (x.cat for x in variables), ("Continuous", "Integer"))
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


def _variables(problem: Any, in_sets: list[Any]) -> dict[str, Any]:
    """By name. PuLP 4 makes a new object each time for a variable, but gives it an `id`."""
    by_name: dict[str, Any] = {}
    for x in (*getattr(problem, "exported_variables", problem.variables)(), *in_sets):
        first = by_name.setdefault(x.name, x)
        if getattr(first, "id", id(first)) != getattr(x, "id", id(x)):
            raise InputError(f"The PuLP problem {problem.name} has two variables called {x.name}.")
    return by_name


def _sets(problem: Any) -> list[tuple[int, object, dict[Any, float]]]:
    """Each SOS as its order, its key, and the weight of each member."""
    if not hasattr(problem, "has_sos"):  # before PuLP 4
        by_order = enumerate((problem.sos1, problem.sos2), 1)
        return [(order, key, each) for order, sets in by_order for key, each in sets.items()]
    if not problem.has_sos():
        return []
    by_id = {x.id: x for x in problem.variables()}
    return [
        (order, number if key is None else key, {by_id[at]: weight for at, weight in members})
        for number, (order, key, members) in enumerate(problem.toRustModel().sos_export())
    ]


def _named_constraints(problem: Any) -> list[tuple[str, Any]]:
    """PuLP warns of the public mapping, and its successor lacks the names that PuLP gave."""
    named = getattr(problem, "_constraints", None) or problem.constraints
    return [(each.name, each) for each in named()] if callable(named) else list(named.items())
