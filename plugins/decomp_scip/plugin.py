"""Entry point of the SCIP back end."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .backend import Scip

    return [Scip()]
