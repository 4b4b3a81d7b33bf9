"""What a dive or a branch has decided: points for some pieces, and bounds for the rest."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from decomp_toolkit.arrays import Floats

from .reformulation import Column, Mixture, Reformulation


@dataclass(frozen=True, eq=False)
class Restriction:
    """It never changes, so going back is going on from an earlier one."""

    parts: Reformulation
    taken: tuple[Column, ...]
    """Each is the point of one piece, which is then used up."""
    taken_sum: Floats
    """For each copy, its sum over the taken points."""
    left: Floats
    """For each subproblem, how many pieces still need a point."""
    lower: Floats
    upper: Floats
    """The bounds on the copies in those pieces."""
    own_lower: Floats
    own_upper: Floats
    """The bounds on the master's own columns."""

    @classmethod
    def none(cls, parts: Reformulation) -> Restriction:
        copies, master = parts.stacked, parts.master
        bounds = copies.column_lower, copies.column_upper, master.column_lower, master.column_upper
        return cls(parts, (), np.zeros(len(parts.origin)), parts.counts, *bounds)

    def untaken(self, mixture: Mixture) -> Floats:
        """The weights of a master's solution, less those of the taken points."""
        times = Counter(column.key for column in self.taken)
        return np.subtract(mixture.weights, [times[column.key] for column in mixture.columns])

    def admits(self, column: Column) -> bool:
        """Whether a piece that is left can have this point."""
        copies = self.parts.subproblems[column.subproblem].copies
        lower, upper = self.lower[copies] - 1e-6, self.upper[copies] + 1e-6
        is_inside = ((lower <= column.values) & (column.values <= upper)).all()
        return bool(self.left[column.subproblem] and is_inside)

    def taking(self, column: Column, times: int = 1) -> Restriction:
        """With this point for so many more pieces."""
        total, left = self.taken_sum.copy(), self.left.copy()
        total[self.parts.subproblems[column.subproblem].copies] += times * column.values
        left[column.subproblem] -= times
        return replace(self, taken=self.taken + (column,) * times, taken_sum=total, left=left)
