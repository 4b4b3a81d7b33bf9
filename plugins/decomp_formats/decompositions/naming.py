"""From the names in a file to rows or columns, also if a hand-over changed them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np

from decomp_framework import BORDER, Decomposition, Matrix

from ..handover.plan import Handover
from ..reading.faults import Fault, shown

# What SCIP's readers add for indicators and semi-continuous columns, and so what GCG's files list.
_HELPER = re.compile(r"ind(?:lin|lhs|rhs|slack)?_|semicont_|.*_eqneg$")


def side_names(matrix: Matrix, side: str) -> Sequence[str]:
    """The names of each "row" or of each "column"."""
    return matrix.row_names if side == "row" else matrix.column_names


def places(names: Sequence[str]) -> dict[str, int]:
    """The index of each name."""
    return {name: index for index, name in enumerate(names)}


class Naming:
    """One side of a matrix, under the names that explain most of those that are `listed`."""

    def __init__(self, matrix: Matrix, side: str, listed: Collection[str], suffix: str) -> None:
        self.matrix, self.side = matrix, side
        self.count = len(own := side_names(matrix, side))
        self._places = places(own)
        if unknown := {name for name in listed if name not in self._places}:
            best: dict[str, int] = {}
            for other in map(places, self._handed_over(suffix)):
                best = max(best, other, key=lambda names: len(unknown & names.keys()))
                if unknown <= best.keys():
                    break
            self._places = best | self._places

    def _handed_over(self, suffix: str) -> Iterator[Sequence[str]]:
        whole = Decomposition.from_lines(self.matrix, np.full(sum(self.matrix.shape), BORDER))
        # With no master row, a hand-over for Benders adds its own.
        staged = Decomposition(self.matrix, np.zeros(self.matrix.rows, int), whole.column_blocks, 1)
        for found in (whole, staged):
            for others in ((), (".lp",), (".dec", ".ann"), (".dec", ".ann", ".lp")):
                outputs = [Path(f"result{each}") for each in (suffix, *others)]
                handover = Handover.of(found, outputs, for_benders=found is staged)
                yield side_names(handover.found.matrix, self.side)

    def index(
        self, name: str, line: int, hint: str = "The file may be for another model"
    ) -> int | None:
        """None stands for a row or column that only a solver's statement of the model has."""
        if (index := self._places.get(name)) is not None:
            return index if index < self.count else None
        if self.matrix.model and not self.matrix.model.is_linear and _HELPER.match(name):
            return None
        raise Fault(line, f"{self.matrix.name} has no {self.side} {shown(name)}. {hint}")
