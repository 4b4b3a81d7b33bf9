"""The formats `png`, `svg` and `html`. Each loads its drawing code when it writes."""

from pathlib import Path

from decomp_framework import Format, Output, Result


class _Picture(Format):
    requires = ("matplotlib",)

    def write(self, result: Result, path: Path) -> Output:
        from .picture import draw

        assert result.decomposition
        return Output({path: draw(result.decomposition, self.name)})


class Png(_Picture):
    """A picture of the matrix before and after."""

    name = "png"
    suffixes = (".png",)


class Svg(_Picture):
    """A scalable picture of the matrix before and after."""

    name = "svg"
    suffixes = (".svg",)


class Html(Format):
    """A self-contained page with the zoomable matrix, the blocks, the border and the measures."""

    name = "html"
    suffixes = (".html", ".htm")

    def write(self, result: Result, path: Path) -> Output:
        from .page import render

        return Output({path: render(result).encode()})
