"""The one statement of the model that all the files of a run share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from decomp_framework import BORDER, Decomposition, Matrix, Result
from decomp_framework.toolkit.files import plain_path
from decomp_framework.toolkit.text import counted
from decomp_toolkit.numerics.bounds import with_implied_bounds

from ..writing.growing import GrowingModel
from ..writing.model_text import unwritable
from ..writing.names import ANN_NAMES, DEC_NAMES, LP_NAMES, MPS_NAMES, Rule, legal, renaming
from ..writing.outputs import found_in, with_names
from ..writing.restating import ranged_rows, split_sides
from .budgeting import budgeted
from .linearising import linearise
from .scip_benders import restated_for_scip

MODEL_SUFFIXES = (".mps", ".qps", ".lp")


def suffix_of(path: Path) -> str:
    """The suffix that picks an output's format."""
    return plain_path(path).suffix.lower()


def purpose_of(result: Result) -> str | None:
    """The kind of solver that a result is for."""
    purpose = result.settings.purpose if result.settings else result.details.get("purpose")
    return purpose if purpose is None or isinstance(purpose, str) else str(purpose.name)


@dataclass(frozen=True)
class Handover:
    """A decomposition of the model as it is handed over. The user's rows and columns come first."""

    found: Decomposition
    restated: tuple[str, ...] = ()
    """What is stated in another way, each as a clause."""
    renamed_rows: str | None = None
    renamed_columns: str | None = None

    @classmethod
    def of_run(cls, result: Result, outputs: Iterable[Path]) -> Handover:
        """`of` for the result's decomposition and purpose."""
        return cls.of(found_in(result), outputs, for_benders=purpose_of(result) == "benders")

    @classmethod
    def of(
        cls, found: Decomposition, outputs: Iterable[Path], *, for_benders: bool = False
    ) -> Handover:
        """The model as the run's .dec, .block and .ann files need it, and as all can name it."""
        suffixes = set(map(suffix_of, outputs))
        own = found.matrix
        if suffixes & {".ann", ".lp"} and (labels := _pyomo_labels(own)):
            found = relabelled(found, own.row_names, labels)
        restated: list[str] = []
        if suffixes & {".dec", ".ann"}:
            found, restated = _restated(found, for_cplex=".ann" in suffixes)
        is_for_scip = for_benders and ".dec" in suffixes
        if (
            (is_for_scip or ".ann" in suffixes)
            and found.matrix.model
            and not unwritable(found.matrix)
        ):
            found, changes = budgeted(found)
            restated += changes
        if is_for_scip and not unwritable(found.matrix):
            found, changes = restated_for_scip(found)
            restated += changes
        row_rules, column_rules = name_rules(suffixes)
        rows = legal(found.matrix.row_names, *row_rules)
        found = relabelled(found, rows, legal(found.matrix.column_names, *column_rules))
        return cls(
            found,
            tuple(restated),
            renaming(own.row_names, found.matrix.row_names[: own.rows]),
            renaming(own.column_names, found.matrix.column_names[: own.columns]),
        )

    @property
    def notes(self) -> list[str]:
        """How a file of this model differs from the user's."""
        renamed = (("row", self.renamed_rows), ("column", self.renamed_columns))
        return [
            *(f"states {what}" for what in self.restated),
            *(f"has other {side} names: {change}" for side, change in renamed if change),
        ]

    def with_integer_bounds(self) -> Handover:
        """With the bounds that the rows imply for the integer columns of blocks that lack one.

        GCG's pricing by knapsack needs finite bounds, and it does not presolve for a .dec.
        """
        found, model = self.found, self.found.matrix.model
        if not model or unwritable(found.matrix):
            return self
        lower, upper = model.column_lower, model.column_upper
        is_open = model.integer & (found.column_blocks != BORDER) & np.isinf(upper - lower)
        if not is_open.any():
            return self
        implied = with_implied_bounds(model)
        gains = is_open & np.isfinite(implied.column_upper - implied.column_lower)
        if not gains.any():
            return self
        grown = GrowingModel(found)
        grown.model.column_lower[gains] = implied.column_lower[gains]
        grown.model.column_upper[gains] = implied.column_upper[gains]
        change = f"the bounds that the rows imply for {counted(int(gains.sum()), 'integer column')}"
        return replace(self, found=grown.decomposition(), restated=(*self.restated, change))

    def permuted(self) -> Decomposition:
        """In block order."""
        found = self.found
        rows, columns = found.row_permutation, found.column_permutation
        matrix = with_names(found.matrix).submatrix(rows, columns)
        labels = found.row_blocks[rows], found.column_blocks[columns]
        return Decomposition(matrix, *labels, found.blocks)


def name_rules(suffixes: Iterable[str]) -> tuple[list[Rule], list[Rule]]:
    """The rules for the names of rows, and of columns, that suit outputs of all these kinds."""
    given = set(suffixes)
    both = [MPS_NAMES, *[LP_NAMES] * (".lp" in given)]
    return both + [DEC_NAMES] * (".dec" in given), both + [ANN_NAMES] * (".ann" in given)


def relabelled(found: Decomposition, rows: Sequence[str], columns: Sequence[str]) -> Decomposition:
    """The same decomposition of a matrix with these names."""
    matrix = with_names(found.matrix, rows, columns)
    return Decomposition(matrix, found.row_blocks, found.column_blocks, found.blocks)


def is_pyomo(matrix: Matrix) -> bool:
    """Whether the matrix is that of a live Pyomo model."""
    return bool(matrix.columns) and type(matrix.variables[0]).__module__.startswith("pyomo.")


def _pyomo_labels(matrix: Matrix) -> list[str]:
    """The names of the columns in the files that Pyomo writes with `symbolic_solver_labels`."""
    if not is_pyomo(matrix):
        return []
    from pyomo.core.base.label import cpxlp_label_from_name

    return [cpxlp_label_from_name(name) for name in matrix.column_names]


def _restated(found: Decomposition, *, for_cplex: bool) -> tuple[Decomposition, list[str]]:
    if not (model := found.matrix.model) or unwritable(found.matrix):
        return found, []
    special, changes = model.special, []
    if model.is_linear and not (for_cplex or special.lazy or special.user_cuts):
        return found, []
    grown = GrowingModel(found)
    if special.semicontinuous or special.indicators:
        linearise(grown)
        if grown.model.special != special:
            changes.append("indicators and semi-continuous columns through binaries and plain rows")
    if special.lazy or special.user_cuts:
        grown.model.special.lazy.clear()
        grown.model.special.user_cuts.clear()
        changes.append("lazy rows and user cuts as ordinary rows")
    if for_cplex and len(rows := ranged_rows(grown.model)):
        split_sides(grown, rows)
        changes.append("each ranged row as two rows")
    return (grown.decomposition() if changes else found), changes
