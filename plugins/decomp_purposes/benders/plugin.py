"""Entry point of `--for benders`."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .purpose import Benders

    return [Benders()]
