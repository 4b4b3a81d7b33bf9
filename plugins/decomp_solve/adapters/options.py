"""A library's options for its solver, as the keywords of `solve`."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from dataclasses import fields
from difflib import get_close_matches
from typing import Any

from decomp_framework import InputError, Settings

from ..api import solve

# What HiGHS, Gurobi, PuLP and PyPSA call these, in lower case.
_USUAL_NAMES = {
    "gap": ("mip_rel_gap", "mipgap", "gaprel"),
    "absolute_gap": ("mip_abs_gap", "mipgapabs", "gapabs"),
    "time_limit": ("timelimit",),
    "threads": ("threads",),
    "seed": ("random_seed", "seed"),
    "log": ("log_file", "logfile", "logpath"),
    "backend": ("solver_name",),
    "progress": ("log_to_console",),
}
_KEYWORD_OF = {name: keyword for keyword, names in _USUAL_NAMES.items() for name in names}
_TYPO = 0.8
"""A name so like one of decomp's is a slip. Much less would catch the back ends' own names."""


def as_keywords(*layers: Mapping[str, Any] | None) -> dict[str, Any]:
    """Later layers override earlier ones, and None is no value.

    A name that is neither decomp's nor a usual one is taken for an option of the back end.
    """
    own = {*inspect.signature(solve).parameters, *(entry.name for entry in fields(Settings))}
    keywords: dict[str, Any] = {}
    for_backend: dict[str, Any] = {}
    for name, value in _flattened(layers):
        if (keyword := _KEYWORD_OF.get(name.lower(), name)) in own:
            keywords[keyword] = value
        elif name.islower() and (meant := get_close_matches(name, own, 1, _TYPO)):
            raise InputError(f"Unknown option {name!r}. Did you mean {meant[0]!r}?")
        else:
            for_backend[name] = value
    return keywords | ({"solver_options": for_backend} if for_backend else {})


def _flattened(layers: tuple[Mapping[str, Any] | None, ...]) -> list[tuple[str, Any]]:
    """Each option in turn. Those under `solver_options` come before the others of their layer."""
    pairs: list[tuple[str, Any]] = []
    for layer in filter(None, layers):
        options = dict(layer)
        nested = options.pop("solver_options", None) or {}
        if not isinstance(nested, Mapping):
            raise InputError(f"solver_options must be a mapping of names, not {nested!r}.")
        pairs += [*nested.items(), *options.items()]
    return [(str(name), value) for name, value in pairs if value is not None]
