"""`tighten`, and what it returns."""

from __future__ import annotations

import os
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from decomp_framework import InputError, Matrix, Result, check, decompose
from decomp_framework.toolkit.files import write_matrix
from decomp_framework.toolkit.text import counted

from ..trial.choosing import BY_PATTERN
from ..trial.verdict import number
from .live import add_rows
from .tightener import Finding, Tightener


@dataclass(frozen=True, eq=False, repr=False)
class Tightened:
    """A model with its blocks' cuts. Bounds are in the model's own sense, or None if unknown."""

    matrix: Matrix
    """The model, with the cuts as its last rows."""
    cuts: int
    lp_bound: float | None
    root_bound: float | None
    """What the back end's own cuts reach on the plain model."""
    bound: float | None
    """The LP bound of `matrix`."""
    message: str
    seconds: float
    result: Result
    """The decomposition behind the cuts."""

    def __repr__(self) -> str:
        return f"<Tightened: {self.message}>"

    @property
    def stopped(self) -> str | None:
        """Why the run was cut short, if it was: "time limit" or "interrupted"."""
        return self.result.stopped

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the model with its cuts to an .mps or .lp file, whole or not at all."""
        write_matrix(self.matrix, path)

    def add_to(self, model: object) -> None:
        """Add the cuts to a live Pyomo or HiGHS model, which must be as `tighten` saw it."""
        assert self.result.problem
        add_rows(model, self.result.problem.matrix, self.matrix)

    def to_dict(self) -> dict[str, Any]:
        """The figures as `decomp tighten --json` prints them."""
        names = "cuts", "lp_bound", "root_bound", "bound", "message", "seconds", "stopped"
        return {name: getattr(self, name) for name in names}


def tighten(
    source: object, decomposition: Any = None, *, always: bool = False, **settings: Any
) -> Tightened:
    """A copy of a MIP with rows that give its plain LP the Dantzig-Wolfe bound.

    `source` and the keywords are those of `decompose`; the source is never changed. Without a
    `decomposition` (or result, or file), the blocks are chosen as for `--for dantzig-wolfe`. Cuts
    are added only if their bound beats the solver's own root, or with `always`, the LP's.
    """
    if "purpose" in settings:
        raise InputError("tighten takes no purpose: its blocks are always for dantzig-wolfe.")
    began, purpose = time.monotonic(), Tightener(always=always)
    if decomposition is None:
        result = decompose(source, purpose=purpose, **settings)
    else:
        result = check(source, decomposition, purpose=purpose, **settings)
    assert result.problem
    matrix, finding = result.problem.matrix, purpose.finding or Finding(_without_trial(result))
    lp, root = (result.details.get(key) for key in ("lp_bound", "root_bound"))
    if rows := finding.rows:
        upper = np.full(len(rows.sides), np.inf)
        matrix = matrix.with_rows(rows.coefficients, rows.sides, upper, rows.names)
        lp = lp if finding.lp_bound is None else finding.lp_bound
    cuts, bound = (len(rows.names), finding.bound) if rows else (0, lp)
    message = _message(result, finding, cuts, lp)
    seconds = round(time.monotonic() - began, 3)
    return Tightened(matrix, cuts, lp, root, bound, message, seconds, result)


def _without_trial(result: Result) -> str:
    assert result.problem and result.problem.matrix.model
    model = result.problem.matrix.model
    if not model.is_linear:
        return "the model is not linear"
    if not model.integer.any():
        return "the model has no integer columns"
    if result.stopped:
        return f"the run was cut short ({result.stopped})"
    if not result.decomposition:
        return "the model has no blocks"
    verdict: str = result.details["verdict"].removesuffix(BY_PATTERN).strip()
    return verdict[0].lower() + verdict[1:]


def _message(result: Result, finding: Finding, cuts: int, lp: Any) -> str:
    if not cuts:
        return f"No cuts were added: {finding.reason.removesuffix('.')}."
    assert result.decomposition and result.objective_bound
    blocks, details = counted(result.decomposition.blocks, "block"), result.details
    after = f"about {number(result.objective_bound.value)}"
    after = after if finding.bound is None else number(finding.bound)
    text = f"With {counted(cuts, 'cut')} from {blocks}, the LP bound goes from "
    text += f"{number(lp)} to {after}."
    if details["root_bound"] is not None:
        so_far = "" if finding.is_root_complete else " in the time that it had"
        text += f" The solver's own cuts reach {number(details['root_bound'])}{so_far}."
    return text
