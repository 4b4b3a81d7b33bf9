"""Entry point of column generation."""

from collections.abc import Callable

from decomp_framework import Component, Settings, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .method import ColumnGeneration
    from .pricers import IntegerProgram, LocalSearch, MinimumCut

    return [ColumnGeneration(), LocalSearch(), MinimumCut(), IntegerProgram()]


@hookimpl
def decomp_warm_ups(settings: Settings | None) -> list[Callable[[], None]]:
    from .method import ColumnGeneration

    if settings and settings.method != ColumnGeneration.name:
        return []
    from .warm_up import warm_pricers

    return [warm_pricers]
