"""Entry point of the readers and writers."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .formats import Json, MatrixMarket, Mps

    return [Json(), MatrixMarket(), Mps()]
