"""Entry point of the structure finder."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .measure import UsefulWhite
    from .method import Structure

    return [Structure(), UsefulWhite()]
