"""Entry point of the pictures and the HTML report."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .formats import Html, Png, Svg

    return [Png(), Svg(), Html()]
