"""Entry point of `decomp solve`, the plain solver and the neighbourhood search."""

from collections.abc import Callable

from decomp_framework import Component, Settings, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .neighbourhood.strategy import Neighbourhood
    from .plain.strategy import Plain

    return [Plain(), Neighbourhood()]


@hookimpl
def decomp_commands() -> list[Callable[..., None]]:
    from .command import solve

    return [solve]


@hookimpl
def decomp_warm_ups(settings: Settings | None) -> list[Callable[[], None]]:
    if settings:
        return []
    from .neighbourhood.propagation import warm_up

    return [warm_up]
