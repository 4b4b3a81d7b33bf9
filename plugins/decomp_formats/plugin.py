"""Entry point of the readers and writers."""

from collections.abc import Callable

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    """The opener of files, and every format."""
    from .decompositions import format as decompositions
    from .input.files import Files
    from .live import format as live
    from .lp.format import Lp
    from .matrices import format as matrices
    from .mps.format import Mps
    from .smps.format import Smps

    formats = Mps, Lp, Smps, *matrices.ALL, *decompositions.ALL, *live.ALL
    return [Files(), *(each() for each in formats)]


@hookimpl
def decomp_commands() -> list[Callable[..., None]]:
    """`decomp split`."""
    from .split.command import split

    return [split]
