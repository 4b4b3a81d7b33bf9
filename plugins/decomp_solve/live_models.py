"""A library's model in memory: its kind, and the limits that it carries for its own solver."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Mapping
from typing import Any

from decomp_framework import DecompWarning

# Each with the keyword of `solve` that does its job, if there is one.
_OF_HIGHS = {
    "time_limit": "time_limit",
    "mip_rel_gap": "gap",
    "mip_abs_gap": "absolute_gap",
    "threads": "threads",
    "mip_max_nodes": None,
    "mip_max_improving_sols": None,
    "objective_bound": None,
    "objective_target": None,
}
_OF_GUROBI = {
    "TimeLimit": "time_limit",
    "MIPGap": "gap",
    "MIPGapAbs": "absolute_gap",
    "Threads": "threads",
    "NodeLimit": None,
    "SolutionLimit": None,
    "WorkLimit": None,
    "Cutoff": None,
    "BestObjStop": None,
}
_OF_SCIP = {
    "limits/time": "time_limit",
    "limits/gap": "gap",
    "limits/absgap": "absolute_gap",
    "limits/nodes": None,
    "limits/solutions": None,
    "limits/bestsol": None,
}


def is_instance(live: object, module: str, name: str) -> bool:
    """`isinstance` without an import: a module that is not loaded has no instances."""
    kind = getattr(sys.modules.get(module), name, None)
    return isinstance(kind, type) and isinstance(live, kind)


def warn_of_own_limits(source: object, keywords: Mapping[str, Any]) -> None:
    """Name each limit that is set on a live model, unless `keywords` has one in its place."""
    for name, value, keyword in _changed_limits(source):
        if keyword is None or keywords.get(keyword) is None:
            remedy = f" Pass {keyword}={value:g} to solve." if keyword else ""
            note = f"The model's own {name} of {value:g} is ignored.{remedy}"
            warnings.warn(note, DecompWarning, stacklevel=3)


def _changed_limits(model: Any) -> list[tuple[str, float, str | None]]:
    known: Mapping[str, str | None]
    if is_instance(model, "highspy", "Highs"):
        import highspy

        known, options, defaults = _OF_HIGHS, model.getOptions(), highspy.HighsOptions()
        pairs = [(getattr(options, name), getattr(defaults, name)) for name in known]
    elif is_instance(model, "gurobipy", "Model"):
        known = _OF_GUROBI
        pairs = [(facts[2], facts[5]) for facts in map(model.getParamInfo, known)]
    elif is_instance(model, "pyscipopt", "Model"):
        import pyscipopt

        known, fresh = _OF_SCIP, pyscipopt.Model()
        pairs = [(model.getParam(name), fresh.getParam(name)) for name in known]
    else:
        return []
    return [
        (name, value, keyword)
        for (name, keyword), (value, default) in zip(known.items(), pairs, strict=True)
        if value != default
    ]
