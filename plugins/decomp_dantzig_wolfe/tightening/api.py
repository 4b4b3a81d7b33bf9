"""`tighten`, and what it returns."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from decomp_framework import (
    Context,
    Decomposer,
    InputError,
    Matrix,
    Problem,
    Result,
    Run,
    Status,
    check,
    make_problem,
    registry,
)
from decomp_framework.toolkit.files import write_matrix
from decomp_framework.toolkit.text import counted

from ..choosing.choice import candidates_for, choice_among
from ..choosing.verdict import number
from ..purpose import DantzigWolfe
from .finding import CUT_SHORT, Finding, finding_of
from .live import add_rows

_WRITING_PER_NONZERO = 2e-6
"""Seconds of the time limit that are kept for writing the copy."""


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
    source: object,
    decomposition: Any = None,
    *,
    always: bool = False,
    progress: bool = False,
    **settings: Any,
) -> Tightened:
    """A copy of a MIP with rows that give its plain LP the Dantzig-Wolfe bound.

    `source` and the keywords are those of `decompose`; the source is never changed. Without a
    `decomposition` (or result, or file), the blocks are chosen as for `--for dantzig-wolfe`. Cuts
    are added only if their bound beats the solver's own root, or with `always`, the LP's.
    Raises `Stopped` if the time limit ends the reading.
    """
    if "purpose" in settings:
        raise InputError("tighten takes no purpose: its blocks are always for dantzig-wolfe.")
    start, pick = settings.pop("start", None), settings.pop("pick", 0)
    keeps_to_given = decomposition is not None
    with Run(progress=progress, purpose=DantzigWolfe.name, **settings) as run:
        matrix = run.read(source)
        if reason := DantzigWolfe().unsuitable(matrix):
            raise InputError(f"tighten cannot be used: {reason}.")
        run.keep_back(_WRITING_PER_NONZERO * matrix.nonzeros)
        problem, given = _problem_for(matrix, settings), []
        if keeps_to_given or start is not None:
            checked = check(
                matrix, decomposition if keeps_to_given else start, pick=pick, **settings
            )
            assert checked.problem and checked.decomposition
            problem, given = checked.problem, [checked.decomposition]

        def search(context: Context) -> tuple[Result, Finding]:
            found = given if keeps_to_given else [*given, *candidates_for(problem, context)]
            if not found:
                return _nothing(CUT_SHORT if context.stopped else "the model has no blocks")
            choice = choice_among(problem, found, context, for_cuts=True, persist=always)
            if not choice.trial:
                return choice.result, Finding(CUT_SHORT if context.stopped else choice.obstacle)
            return choice.result, finding_of(choice.trial, always=always)

        result, finding = run.supervise(search, lambda: _nothing(CUT_SHORT))
        return _tightened(run.finish(replace(result, problem=problem)), finding)


def _problem_for(matrix: Matrix, settings: dict[str, Any]) -> Problem:
    """With the measure that `decompose` would search by, so that both find the same blocks."""
    method = settings.get("method", "auto") if settings.get("blocks") else "structure"
    measure = settings.get("measure") or registry().get(Decomposer, method).default_measure
    return make_problem(matrix, **{**settings, "measure": measure})


def _nothing(reason: str) -> tuple[Result, Finding]:
    return Result(Status.NOT_FOUND, message=f"No blocks were chosen: {reason}."), Finding(reason)


def _tightened(result: Result, finding: Finding) -> Tightened:
    assert result.problem
    matrix = result.problem.matrix
    lp, root = (result.details.get(key) for key in ("lp_bound", "root_bound"))
    if rows := finding.rows:
        upper = np.full(len(rows.sides), np.inf)
        matrix = matrix.with_rows(rows.coefficients, rows.sides, upper, rows.names)
        lp = lp if finding.lp_bound is None else finding.lp_bound
    cuts, bound = (len(rows.names), finding.bound) if rows else (0, lp)
    message = _message(result, finding, cuts, lp)
    return Tightened(matrix, cuts, lp, root, bound, message, result.seconds, result)


def _message(result: Result, finding: Finding, cuts: int, lp: Any) -> str:
    if not cuts:
        why = f" ({result.stopped})" if finding.reason == CUT_SHORT else ""
        return f"No cuts were added: {finding.reason}{why}."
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
