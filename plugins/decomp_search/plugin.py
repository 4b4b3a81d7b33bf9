"""Entry point of `auto`, the refiners and the order of the blocks."""

from collections.abc import Callable

from decomp_framework import Component, Settings, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .components import Auto, Repair, Search, Staircase

    return [Auto(), Search(), Repair(), Staircase()]


@hookimpl
def decomp_warm_ups(settings: Settings | None) -> list[Callable[[], None]]:
    from .warm_up import warm_cells, warm_lines

    is_unused = settings and settings.refine == "none" and settings.method != "auto"
    return [] if is_unused else [warm_lines, warm_cells]
