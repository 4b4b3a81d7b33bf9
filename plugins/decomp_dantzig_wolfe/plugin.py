"""Entry point of the Dantzig-Wolfe purpose and strategy, and of `decomp tighten`."""

from collections.abc import Callable

from decomp_framework import Component, Settings, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .block_solvers.built_in import BackEndSolver, DiagramSolver, KnapsackSolver, SmallMipSolver
    from .purpose import DantzigWolfe
    from .strategy import DantzigWolfeStrategy

    block_solvers = KnapsackSolver(), DiagramSolver(), SmallMipSolver(), BackEndSolver()
    return [DantzigWolfe(), DantzigWolfeStrategy(), *block_solvers]


@hookimpl
def decomp_commands() -> list[Callable[..., None]]:
    from .tightening.command import tighten

    return [tighten]


@hookimpl
def decomp_warm_ups(settings: Settings | None) -> list[Callable[[], None]]:
    from .purpose import DantzigWolfe

    if settings and getattr(settings.purpose, "name", settings.purpose) != DantzigWolfe.name:
        return []
    from .warm_up import warm_diagrams, warm_searches

    return [warm_searches, warm_diagrams]
