"""Entry point of the partitioners."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .kahypar import KaHyPar
    from .metis import Metis
    from .mtkahypar import MtKaHyPar

    return [MtKaHyPar(), KaHyPar(), Metis()]
