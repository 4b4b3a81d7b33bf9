"""The measures of section 2.4 of the thesis."""

from decomp_framework import Decomposition, Measure


class BorderNumber(Measure):
    """The share of rows and columns outside the border."""

    name = "border_number"
    is_default = True
    always_reported = True

    def score(self, decomposition: Decomposition) -> float:
        return 1 - decomposition.border_size / max(sum(decomposition.matrix.shape), 1)


class BorderArea(Measure):
    """The share of the matrix's area outside the border."""

    name = "border_area"
    always_reported = True

    def score(self, decomposition: Decomposition) -> float:
        matrix = decomposition.matrix
        area = int(decomposition.rows_per_block.sum()) * int(decomposition.columns_per_block.sum())
        return area / max(matrix.rows * matrix.columns, 1)


class BlockBalance(Measure):
    """The average block's height and width, each over the largest, multiplied."""

    name = "block_balance"
    always_reported = True

    def score(self, decomposition: Decomposition) -> float:
        balance = 1.0
        for sizes in (decomposition.rows_per_block, decomposition.columns_per_block):
            balance *= int(sizes.sum()) / max(int(sizes.max(initial=0)) * len(sizes), 1)
        return balance


class FerrisHorn(Measure):
    """Ferris and Horn's measure: 0.9 border_area + 0.1 block_balance."""

    name = "ferris_horn"
    always_reported = True

    def __init__(self, area: Measure, balance: Measure) -> None:
        self._mixture = 0.9 * area + 0.1 * balance

    def score(self, decomposition: Decomposition) -> float:
        return self._mixture(decomposition)

    def terms(self) -> dict[Measure, float]:
        return self._mixture.terms()
