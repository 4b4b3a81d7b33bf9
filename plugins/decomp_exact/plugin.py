"""Entry point of the exact methods."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .methods import Assignment, Borndoerfer, Exact, FixedCost

    return [Exact(), Assignment(), Borndoerfer(), FixedCost()]
