"""The entry point. Every `decomp` command imports this module, so the imports wait in the hook."""

from decomp_framework import Component, hookimpl

decomp_interface = 1


@hookimpl
def decomp_components() -> list[Component]:
    from .efficiency import ParallelEfficiency
    from .medium_grain import MediumGrain
    from .spectral import Spectral

    return [Spectral(), MediumGrain(), ParallelEfficiency()]
