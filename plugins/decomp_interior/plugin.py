"""Entry point of `--strategy interior`."""

from collections.abc import Callable

from decomp_framework import Component, Settings, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .strategy import Interior

    return [Interior()]


@hookimpl
def decomp_warm_ups(settings: Settings | None) -> list[Callable[[], None]]:
    if settings:  # a search for blocks needs none of this
        return []
    from .warm_up import WARM_UPS

    return list(WARM_UPS)
