"""Entry point of the Gurobi back end."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .backend import Gurobi

    return [Gurobi()]
