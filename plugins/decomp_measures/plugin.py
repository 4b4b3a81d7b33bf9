"""Entry point of the measures."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .gcg import ForeseeingWhite, SetPartitioningWhite, White
    from .thesis import BlockBalance, BorderArea, BorderNumber, FerrisHorn

    area, balance = BorderArea(), BlockBalance()
    thesis = [BorderNumber(), area, balance, FerrisHorn(area, balance)]
    return [*thesis, White(), ForeseeingWhite(), SetPartitioningWhite()]
