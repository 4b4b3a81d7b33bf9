"""Entry point of the exact methods."""

from collections.abc import Callable

from decomp_framework import Component, Settings, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .methods import Assignment, Borndoerfer, Exact, FixedCost

    return [Exact(), Assignment(), Borndoerfer(), FixedCost()]


@hookimpl
def decomp_warm_ups(settings: Settings | None) -> list[Callable[[], None]]:
    from .methods import Exact

    if settings and settings.method != Exact.name:
        return []
    from .warm_up import warm_tree

    return [warm_tree]
