"""The hooks that a plugin may implement.

A plugin is a module named by an entry point in the group `decomp`. Every command imports that
module, so it should import its classes inside the hooks. It may state the interface version that
it was written for, as `decomp_interface = 1`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from .component import Component

INTERFACE_VERSION = 1

hookimpl = pluggy.HookimplMarker("decomp")
hookspec = pluggy.HookspecMarker("decomp")


@hookspec
def decomp_components() -> Iterable[object]:
    """Return the plugin's methods, graph models, partitioners, measures, formats and so on.

    Each may be an instance, a class, or a plain function, which is taken for a measure.
    """
    return ()


@hookspec
def decomp_derived_components(component: Component) -> Iterable[Component]:
    """Return components that follow from another one, as a method does from a graph model."""
    return ()


@hookspec
def decomp_commands() -> Iterable[Callable[..., None]]:
    """Return Typer command functions. Each becomes `decomp <function name>`."""
    return ()


@hookspec
def decomp_warm_ups(settings: object) -> Iterable[Callable[[], object]]:
    """Return module-level functions that call slow-to-compile code on a tiny input.

    Other processes run them while a first run with these `Settings` is busy, so return only
    what it is likely to need. `decomp compile` passes None, and wants them all.
    """
    return ()
