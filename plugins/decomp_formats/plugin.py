"""Entry point of the readers and writers."""

from collections.abc import Callable

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from decomp_framework.extend.source import Input

    from .formats import ALL

    return [Input(), *(each() for each in ALL)]


@hookimpl
def decomp_commands() -> list[Callable[..., None]]:
    from .commands import split

    return [split]
