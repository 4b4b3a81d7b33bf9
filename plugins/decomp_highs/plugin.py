"""Entry point of the HiGHS back end."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .backend import Highs

    return [Highs()]
