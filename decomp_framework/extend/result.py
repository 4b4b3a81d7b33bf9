"""The outcome of a run, and its JSON form."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..data.decomposition import BORDER, Decomposition
from ..data.errors import DecompError, DecompWarning, InputError
from ..data.matrix import Matrix
from .measure import Measure
from .problem import Load, Problem, problem_for
from .registry import registry
from .settings import Settings
from .writing import write_result, written

FORMAT_VERSION = 1


class Status(StrEnum):
    """`OPTIMAL` and `INFEASIBLE` need a proof, which is always about the border size."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    NOT_FOUND = "not_found"


@dataclass(frozen=True, eq=False)
class ObjectiveBound:
    """A bound on the model's objective, in its own sense, with the multipliers that prove it."""

    value: float
    row_multipliers: NDArray[np.float64]
    """One for each row; only those of border rows count. Reduced costs are c − Aᵀy."""
    column_costs: tuple[tuple[int, int, float], ...] = ()
    """(column, block, cost): the cost, in that block, of a column that touches several."""

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON, in which an infinite value is the text "inf" or "-inf"."""
        return {
            "value": float(self.value) if np.isfinite(self.value) else str(float(self.value)),
            "row_multipliers": np.asarray(self.row_multipliers, float).tolist(),
            "column_costs": [[int(j), int(b), float(cost)] for j, b, cost in self.column_costs],
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> ObjectiveBound:
        """The bound that `to_dict` stored."""
        costs = tuple((int(j), int(b), float(cost)) for j, b, cost in data.get("column_costs", ()))
        return cls(float(data["value"]), np.array(data["row_multipliers"], float), costs)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A method fills in the fields up to `alternatives`; the kernel adds the others."""

    status: Status
    decomposition: Decomposition | None = None
    lower_bound: int | None = None
    message: str = ""
    """For people: what was found, or why nothing was and what to try."""
    details: Mapping[str, Any] = field(default_factory=dict)
    alternatives: tuple[Decomposition, ...] = ()
    problem: Problem | None = None
    """None if the time limit ended the run before its file was read."""
    measures: Mapping[str, float] = field(default_factory=dict)
    settings: Settings | None = None
    seconds: float = 0.0
    stopped: str | None = None
    """Why the run was cut short, if it was: "time limit" or "interrupted"."""
    source: str | None = None
    """The path that the matrix was read from, as it was given."""
    objective_bound: ObjectiveBound | None = None
    """What a purpose has proved about the objective, for `decomposition`."""
    _stored_scores: tuple[tuple[Decomposition, Mapping[str, float]], ...] = ()
    """Those of a stored result's alternatives, since the run's own measure may be unknown here."""

    def __repr__(self) -> str:
        return f"<Result {self.status}: {self.decomposition or self.message}>"

    @property
    def border_size(self) -> int | None:
        """Border rows plus border columns, or None without a decomposition."""
        return self.decomposition.border_size if self.decomposition else None

    @property
    def gap(self) -> float | None:
        """The share of the border that the lower bound does not account for."""
        if self.border_size is None or self.lower_bound is None:
            return None
        return (self.border_size - self.lower_bound) / max(self.border_size, 1)

    @property
    def neighbour_links(self) -> int | None:
        """How many border lines join two blocks with consecutive numbers, and no other block."""
        return neighbour_links(self.decomposition) if self.decomposition else None

    def alternative(self, number: int) -> Result:
        """One of `alternatives`, counted from 1, as a result of its own. 0 is this result."""
        if number == 0:
            return self
        if not 0 < number <= len(self.alternatives):
            raise InputError(
                f"There is no alternative {number}: the result has {len(self.alternatives)}. "
                "--top N asks for up to N - 1 of them."
            )
        found, message = (
            self.alternatives[number - 1],
            f"This is alternative {number} of {len(self.alternatives)}.",
        )
        if (bound := trial_bound(self, number)) is not None:
            message += f" Its bound in the trial was {bound:.8g}; `decomp check --for` judges it."
        return replace(
            self,
            status=Status.OPTIMAL if found.border_size == self.lower_bound else Status.FEASIBLE,
            decomposition=found,
            message=message,
            details={"alternative": number},
            alternatives=(),
            measures=self.scores(found),
            objective_bound=None,
        )

    def scores(self, decomposition: Decomposition) -> dict[str, float]:
        """The run's own measure and the usual ones, for this or an alternative decomposition."""
        measures = [self.problem.measure] if self.problem else []
        measures += [measure for measure in registry().all(Measure) if measure.always_reported]
        by_name = next((dict(s) for other, s in self._stored_scores if other is decomposition), {})
        for measure in measures:
            if measure.name not in by_name:
                by_name[measure.name] = measure(decomposition)
        return by_name

    def write(self, *paths: str | os.PathLike[str]) -> None:
        """Write files whole or not at all. Each suffix picks the format."""
        if paths and self.stopped and not self.problem:
            note = "Nothing was written, because the input was not read."
            warnings.warn(note, DecompWarning, stacklevel=2)
        else:
            write_result(self, paths)

    def _repr_png_(self) -> bytes | None:
        return written(self, ".png")

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        problem = self.problem
        if not (problem or self.stopped):
            raise DecompError("Only a result that `decompose` returned can be stored.")
        if problem and problem.blocks is None and self.decomposition:
            problem = problem.with_blocks(self.decomposition.blocks)
        return {
            "format_version": FORMAT_VERSION,
            "status": str(self.status),
            "message": self.message,
            **_conditions(problem),
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "objective_bound": self.objective_bound and self.objective_bound.to_dict(),
            "neighbour_links": self.neighbour_links,
            "measures": dict(self.measures),
            "details": _plain(self.details),
            "settings": self.settings.to_dict() if self.settings else None,
            "seconds": self.seconds,
            "stopped": self.stopped,
            **_labels(self.decomposition),
            "blocks": problem and problem.blocks,
            "alternatives": [
                {**_labels(other), "measures": self.scores(other)} for other in self.alternatives
            ],
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], matrix: Matrix) -> Result:
        """A stored result, tied to its matrix again. The labels are not verified here."""
        try:
            version = data["format_version"]
            if not isinstance(version, int | float):
                raise ValueError(f"its format_version {version!r} is not a number")
            if version != FORMAT_VERSION:
                raise InputError(
                    f"This result has format version {version}; this decomp reads up to "
                    f"{FORMAT_VERSION}. Upgrade decomp to open it."
                )
            stored = data.get("matrix") or {}
            if stored.get("fingerprint", matrix.fingerprint) != matrix.fingerprint:
                raise InputError(
                    f"This result is for another matrix: {stored['name']} "
                    f"({stored['rows']} × {stored['columns']}, {stored['nonzeros']} nonzeros) "
                    f"differs in its pattern from {matrix.name}."
                )
            return _restored(data, matrix)
        except InputError:
            raise
        except KeyError as error:
            raise InputError(f"This is not a decomp result: it lacks the key {error}.") from None
        except (TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f"This result cannot be used: {error}.") from None


def trial_bound(result: Result, number: int) -> float | None:
    """The bound on the objective that a purpose lists for alternative `number`, if it does."""
    listed = result.details.get("candidates")
    entry = listed[number] if isinstance(listed, list) and number < len(listed) else None
    bound = entry.get("bound") if isinstance(entry, Mapping) else None
    return bound if isinstance(bound, float) else None


def neighbour_links(decomposition: Decomposition) -> int:
    """How many border lines touch two blocks with consecutive numbers, and no other block."""
    rows, columns = decomposition.matrix.entries()
    of_row, of_column = decomposition.row_blocks[rows], decomposition.column_blocks[columns]
    linking = np.flatnonzero((of_row == BORDER) != (of_column == BORDER))
    of_row, of_column = of_row[linking], of_column[linking]
    lines = np.where(of_row == BORDER, rows[linking], decomposition.matrix.rows + columns[linking])
    order = np.argsort(lines, kind="stable")
    starts = np.flatnonzero(np.diff(lines[order], prepend=-1))
    blocks = np.maximum(of_row, of_column)[order]
    spans = np.maximum.reduceat(blocks, starts) - np.minimum.reduceat(blocks, starts)
    return int((spans == 1).sum())


def _restored(data: Mapping[str, Any], matrix: Matrix) -> Result:
    def decomposition(part: Mapping[str, Any]) -> Decomposition:
        labels = part["row_blocks"], part["column_blocks"]
        return problem.paired(Decomposition(matrix, *labels, part["blocks"]))

    asked = Settings(
        blocks=data["blocks"],
        form=data["form"],
        symmetric=data.get("symmetric", False),
        load="loose",
        allow_empty_blocks=True,
    )
    settings = Settings.from_keywords(data["settings"]) if data.get("settings") else None
    try:
        own = settings or asked
        problem = problem_for(matrix, replace(asked, measure=own.measure, options=own.options))
    except InputError:  # the run's measure was a script's own, or its plugin is gone
        problem = problem_for(matrix, asked)
    if "load" in data:
        problem = replace(problem, load=Load(**{k: int(v) for k, v in data["load"].items()}))
    if (matching := data.get("matching")) is not None:
        if sorted(matching) != list(range(matrix.rows)) or not problem.symmetric:
            raise ValueError("its matching does not give each column a row of its own")
        problem = replace(problem, matching=np.array(matching, np.int32))
    bound, others = data.get("objective_bound"), data.get("alternatives", ())
    scored = tuple((decomposition(part), dict(part.get("measures", {}))) for part in others)
    return Result(
        Status(data["status"]),
        None if data["row_blocks"] is None else decomposition(data),
        data.get("lower_bound"),
        data.get("message", ""),
        data.get("details", {}),
        tuple(other for other, _ in scored),
        problem,
        data.get("measures", {}),
        settings,
        data.get("seconds", 0.0),
        data.get("stopped"),
        objective_bound=ObjectiveBound.from_dict(bound) if bound else None,
        _stored_scores=scored,
    )


def _conditions(problem: Problem | None) -> dict[str, Any]:
    if problem is None:
        return dict.fromkeys(("matrix", "form", "symmetric", "matching", "load"))
    matrix = problem.matrix
    return {
        "matrix": {
            "name": matrix.name,
            "rows": matrix.rows,
            "columns": matrix.columns,
            "nonzeros": matrix.nonzeros,
            "fingerprint": matrix.fingerprint,
        },
        "form": str(problem.form),
        "symmetric": problem.symmetric,
        "matching": _plain(problem.matching),
        "load": problem.load._asdict(),
    }


def _labels(decomposition: Decomposition | None) -> dict[str, Any]:
    if decomposition is None:
        return dict.fromkeys(("blocks", "border_size", "row_blocks", "column_blocks"))
    return {
        "blocks": decomposition.blocks,
        "border_size": decomposition.border_size,
        "row_blocks": decomposition.row_blocks.tolist(),
        "column_blocks": decomposition.column_blocks.tolist(),
    }


def _plain(value: Any) -> Any:
    """A method's details as strict JSON, which has no NumPy types and no infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
