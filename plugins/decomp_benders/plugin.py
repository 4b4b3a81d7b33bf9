"""Entry point of `--for benders` and `--strategy benders`."""

from collections.abc import Callable

from decomp_framework import Component, Settings, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .purpose import Benders
    from .strategy import BendersStrategy

    return [Benders(), BendersStrategy()]


@hookimpl
def decomp_warm_ups(settings: Settings | None) -> list[Callable[[], None]]:
    if settings and getattr(settings.purpose, "name", settings.purpose) != "benders":
        return []
    from .engine.small_lps import warm_up

    return [warm_up]
