"""Entry point of the Dantzig-Wolfe purpose and of `decomp tighten`."""

from collections.abc import Callable

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .purpose import DantzigWolfe

    return [DantzigWolfe()]


@hookimpl
def decomp_commands() -> list[Callable[..., None]]:
    from .tightening.command import tighten

    return [tighten]
