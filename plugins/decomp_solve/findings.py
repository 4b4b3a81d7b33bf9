"""What a solve has found, and its JSON form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from decomp_framework import Decomposition, InputError, Matrix

FORMAT_VERSION = 1

_PLAIN_KEYS = (
    *("status", "objective", "bound", "gap", "solution_by", "bound_by", "blocks_helped"),
    *("message", "seconds", "stopped"),
)
_LATER_KEYS = ("violation", "is_vertex", "conflict", "ray")
"""An answer from an earlier release lacks these."""


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The outcome of a solve. Values are in the model's own sense, and None where unknown."""

    status: Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
    matrix: Matrix | None
    """None if the time limit ended the run before its file was read."""
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    values: NDArray[np.float64] | None = None
    """One for each column, checked on the model."""
    duals: NDArray[np.float64] | None = None
    """The y that makes c − Aᵀy the reduced costs: an LP's, or a MIP's with its integers fixed."""
    solution_by: str | None = None
    bound_by: str | None = None
    decomposition: Decomposition | None = None
    """The blocks that helped, or else those that were tried."""
    blocks_helped: bool = False
    """Whether a strategy other than the plain solver gave the solution, the bound or cuts."""
    message: str = ""
    seconds: float = 0.0
    stopped: str | None = None
    """Why the run was cut short, if it was: "time limit" or "interrupted"."""
    history: tuple[Mapping[str, Any], ...] = ()
    """Each improvement: `seconds`, `strategy`, `kind`, and the `objective` and `bound` then."""
    strategies: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By name, its `cpu_seconds`, and the `remark` with which it ended early."""
    violation: float | None = None
    """The most by which the solution misses a row, in that row's own units."""
    is_vertex: bool | None = None
    """For an LP's solution, whether it is known to be a basic one."""
    conflict: Mapping[str, Any] | None = None
    """If infeasible: the names of `rows` that cannot all hold, their `block`, and `is_minimal`."""
    ray: Mapping[str, float] | None = None
    """If unbounded: by name, the columns' steps in a direction that improves without end."""

    def __repr__(self) -> str:
        return f"<Answer {self.status}: objective {self.objective}, bound {self.bound}>"

    def by_name(self) -> dict[str, float]:
        """The solution, by the columns' names."""
        matrix, values = self._solution()
        return dict(zip(matrix.column_names, values, strict=True))

    def by_variable(self) -> list[tuple[Any, float]]:
        """The solution as pairs of a live model's own variable and its value."""
        matrix, values = self._solution()
        return list(zip(matrix.variables, values, strict=True))

    def _solution(self) -> tuple[Matrix, list[float]]:
        if self.matrix is None or self.values is None:
            raise InputError(f"There is no solution: the status is {self.status}.")
        return self.matrix, self.values.tolist()

    def to_dict(self) -> dict[str, Any]:
        """The answer as `decomp solve --json` prints it."""
        matrix, blocks = self.matrix, self.decomposition
        return {
            "format_version": FORMAT_VERSION,
            **{key: getattr(self, key) for key in _PLAIN_KEYS + _LATER_KEYS},
            "matrix": matrix
            and {
                "name": matrix.name,
                "rows": matrix.rows,
                "columns": matrix.columns,
                "nonzeros": matrix.nonzeros,
                "fingerprint": matrix.fingerprint,
            },
            "strategies": {name: dict(facts) for name, facts in self.strategies.items()},
            "history": [dict(step) for step in self.history],
            "blocks": blocks and blocks.blocks,
            "row_blocks": blocks and blocks.row_blocks.tolist(),
            "column_blocks": blocks and blocks.column_blocks.tolist(),
            "column_names": matrix and list(matrix.column_names),
            "values": None if self.values is None else self.values.tolist(),
            "duals": None if self.duals is None else self.duals.tolist(),
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], matrix: Matrix) -> Self:
        """A stored answer, tied to its model again. The solution is not checked here."""
        try:
            if (version := data["format_version"]) != FORMAT_VERSION:
                raise InputError(
                    f"This solution has format version {version}; this decomp reads up to "
                    f"{FORMAT_VERSION}. Upgrade decomp to open it."
                )
            values, duals = (data[key] for key in ("values", "duals"))
            if data["matrix"] and data["matrix"]["fingerprint"] != matrix.fingerprint:
                raise InputError(f"This solution is for another model: {data['matrix']['name']}.")
            labels = data["row_blocks"], data["column_blocks"], data["blocks"]
            return cls(
                matrix=matrix,
                values=None if values is None else np.array(values, float),
                duals=None if duals is None else np.array(duals, float),
                decomposition=None if data["blocks"] is None else Decomposition(matrix, *labels),
                history=tuple(data["history"]),
                strategies=data["strategies"],
                **{key: data[key] for key in _PLAIN_KEYS},
                **{key: data[key] for key in _LATER_KEYS if key in data},
            )
        except InputError:
            raise
        except KeyError as error:
            raise InputError(f"This is not a decomp solution: it lacks the key {error}.") from None
        except (TypeError, ValueError) as error:
            raise InputError(f"This solution cannot be used: {error}.") from None
