"""`network.optimize()`, with decomp as the solver."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from decomp_framework import DecompWarning, InputError

from ..answer import Answer
from ..live_models import is_instance
from .linopy_model import solve_and_store


def solve_pypsa(
    network: Any,
    decomposition: Any = None,
    *,
    create_model: bool = True,
    extra_functionality: Callable[[Any, Any], object] | None = None,
    assign_all_duals: bool = False,
    model_kwargs: Mapping[str, Any] | None = None,
    **keywords: Any,
) -> Answer:
    """Optimise a network, and fill in its capacities, dispatch and prices.

    It takes the keywords of `network.optimize` that shape the model, and those of `solve`.
    With `create_model=False` it solves `network.model` as it stands. The prices of a MIP are those
    with its integers fixed. What the solve does not find becomes NaN, with a warning.
    """
    if not is_instance(network, "pypsa", "Network"):
        raise InputError(f"solve_pypsa takes a PyPSA network, not a {type(network).__name__}.")
    names = inspect.signature(network.optimize.create_model).parameters.keys() & keywords.keys()
    shaping = {**(model_kwargs or {}), **{name: keywords.pop(name) for name in names}}
    if create_model:
        network.optimize.create_model(**shaping)
    elif shaping:
        raise InputError(f"With create_model=False it is too late for {min(shaping)}.")
    if (model := network.model) is None:
        raise InputError("The network has no model yet. Leave out create_model=False.")
    snapshots = _solved_snapshots(network)
    if extra_functionality:
        extra_functionality(network, snapshots)
    wants_duals = keywords.setdefault("duals", True)
    answer = solve_and_store(model, decomposition, keywords)
    if answer.values is None:
        _assign_no_solution(network, snapshots)
        note = f"There is no solution, so the network's results are NaN. {answer.message}"
        warnings.warn(note, DecompWarning, stacklevel=2)
        return answer
    # PyPSA keeps what a table held wherever it gets no new value.
    _forget_series(network, snapshots)
    network.global_constraints["mu"] = math.nan if answer.duals is None else 0.0
    network.optimize.assign_solution()
    network.optimize.assign_duals(assign_all_duals)
    network.optimize.post_processing()
    if answer.duals is not None:
        _assign_scenario_prices(network)
    elif wants_duals:
        note = f"There are no duals, so the network has no prices. {answer.message}"
        warnings.warn(note, DecompWarning, stacklevel=2)
    return answer


def _solved_snapshots(network: Any) -> Any:
    """As the model labels them."""
    indexes = (variable.indexes for _, variable in network.model.variables.items())
    return next((each["snapshot"] for each in indexes if "snapshot" in each), network.snapshots)


def _outputs(component: Any) -> list[str]:
    names: list[str] = component.defaults.query("status == 'Output'").index.tolist()
    return names


def _forget_series(network: Any, snapshots: Any) -> None:
    """Other snapshots keep their results, on which a rolling horizon builds."""
    for component in network.components:
        outputs = _outputs(component)
        for name, table in list(component.dynamic.items()):
            if not table.empty and (name in outputs or name.startswith("mu_")):
                forgotten = table.astype(float)
                forgotten.loc[table.index.isin(list(snapshots))] = math.nan
                component.dynamic[name] = forgotten


def _assign_no_solution(network: Any, snapshots: Any) -> None:
    """Only `assign_solution` can replace `network.objective`, so it gets a solution of NaNs."""
    model = network.model
    for _, variable in model.variables.items():
        variable.solution = variable.labels * math.nan
    status, model.status = model.status, "ok"
    try:
        network.optimize.assign_solution()
    finally:
        model.status = status
        model.reset_solution()
    _forget_series(network, snapshots)
    for component in network.components:
        for name in _outputs(component):
            if name in component.static and (name == "mu" or name.endswith("_opt")):
                component.static[name] = math.nan


def _assign_scenario_prices(network: Any) -> None:
    """With scenarios, PyPSA leaves the price of each global constraint at 0."""
    if not network.has_scenarios:
        return
    limits, constraints = network.global_constraints, network.model.constraints
    for scenario, name in limits.index:
        if (row := f"GlobalConstraint-{name}") in constraints:
            dual = constraints[row].dual
            if dual.dims == ("scenario",):
                limits.loc[(scenario, name), "mu"] = float(dual.sel(scenario=scenario))
            elif not dual.dims:
                limits.loc[(scenario, name), "mu"] = float(dual)
