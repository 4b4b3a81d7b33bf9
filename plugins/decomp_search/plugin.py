"""Entry point of `auto` and the refiners."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .components import Auto, Repair, Search

    return [Auto(), Search(), Repair()]
