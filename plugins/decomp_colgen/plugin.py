"""Entry point of column generation."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .method import ColumnGeneration
    from .pricers import IntegerProgram, LocalSearch, MinimumCut

    return [ColumnGeneration(), LocalSearch(), MinimumCut(), IntegerProgram()]
