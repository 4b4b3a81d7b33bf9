"""Entry point of `auto`, the refiners and the order of the blocks."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .components import Auto, Repair, Search, Staircase

    return [Auto(), Search(), Repair(), Staircase()]
