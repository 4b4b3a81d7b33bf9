"""The choice of an integer program, which can be made and checked without loading Pyomo."""

from __future__ import annotations

from dataclasses import dataclass

from decomp_framework import Problem

from .sizes import check_assignment_size, conflicting_rows

SYMMETRIES = ("none", "rows", "columns")

MODEL_PREFIX = "decomp_exact_"
"""Starts each model's name, which is near the top of its file."""


@dataclass(frozen=True)
class Formulation:
    """Which model to build. Making one refuses a model that is too large."""

    problem: Problem
    symmetry: str = "none"
    relaxed: bool = False
    rows_only: bool = False
    """Borndörfer's model instead of the assignment model."""

    def __post_init__(self) -> None:
        (conflicting_rows if self.rows_only else check_assignment_size)(self.problem)
