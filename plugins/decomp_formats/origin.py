"""What a reader tells the writers about a model's source, and how it makes the model."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from decomp_framework import Matrix, Model

INFINITY = 1e20
"""A bound of this size is no bound, as in CPLEX, SCIP and HiGHS."""
_KEY = "decomp_formats"


@dataclass
class Origin:
    """How a model differs from its source. It travels in `Model.extras`."""

    dropped: set[str] = field(default_factory=set)
    """What the source had and the reader did not keep, in words."""
    invented_names: bool = False
    """Whether there are row names that no file has."""
    quirks: set[str] = field(default_factory=set)
    """What the file has that other solvers than its writer refuse or misread, in words."""

    @classmethod
    def of(cls, matrix: Matrix) -> Origin:
        """The origin of a matrix's model. One that no reader of ours made has lost nothing."""
        origin: Origin = (matrix.model.extras if matrix.model else {}).get(_KEY, cls())
        return origin

    def stamped(self, model: Model) -> Model:
        """The model with this origin, and with its huge bounds made infinite in place."""
        for bounds in (model.row_lower, model.row_upper, model.column_lower, model.column_upper):
            huge = (bounds >= INFINITY) | (bounds <= -INFINITY)
            bounds[huge] = np.copysign(np.inf, bounds[huge])
        return replace(model, extras={**model.extras, _KEY: self})
