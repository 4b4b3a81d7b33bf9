"""Gurobi's environments, and what its licence refuses."""

from __future__ import annotations

import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import gurobipy
from gurobipy import GRB

from decomp_framework import InputError


def new_model(owner: object) -> Any:
    """A silent model that lasts as long as `owner`.

    It has an environment of its own, since one environment must not serve two threads at once.
    """
    try:
        environment = gurobipy.Env(params={"OutputFlag": 0})
    except gurobipy.GurobiError as error:
        raise InputError(f"Gurobi cannot start: {str(error).rstrip('.')}.") from None
    model = gurobipy.Model(env=environment)
    # At exit another thread may still be solving it.
    weakref.finalize(owner, _release, model, environment).atexit = False
    return model


def _release(model: Any, environment: Any) -> None:
    model.dispose()
    environment.dispose()


@contextmanager
def refusals_explained(model: Any) -> Iterator[None]:
    """Gurobi looks at a model's size only when it is to solve it."""
    try:
        yield
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.OUT_OF_MEMORY:
            raise MemoryError from None
        if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise
        raise InputError(
            f"Gurobi's licence does not allow a model of {model.NumConstrs:,} rows and "
            f"{model.NumVars:,} columns. The free edition ends at 2,000 of each, or 200 columns "
            "with quadratic terms. Use a full licence, or another --backend."
        ) from None
