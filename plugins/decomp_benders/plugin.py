"""Entry point of `--for benders` and `--strategy benders`."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .purpose import Benders
    from .strategy import BendersStrategy

    return [Benders(), BendersStrategy()]
