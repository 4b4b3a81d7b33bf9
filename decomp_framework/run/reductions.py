"""Rewrites a problem into one that a method can take, and its result back."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..data.decomposition import BORDER, Decomposition
from ..data.errors import InputError
from ..extend.interfaces import Decomposer
from ..extend.measure import Measure
from ..extend.problem import Form, Load, Problem
from ..extend.result import Result, Status

Relabel = Callable[[Decomposition], Decomposition]


def _same(decomposition: Decomposition) -> Decomposition:
    return decomposition


@dataclass(frozen=True)
class Reduction:
    """The rewritten problem, and the maps that take decompositions there and back."""

    problem: Problem
    apply: Relabel = _same
    invert: Relabel = _same
    pinned: int = 0
    keeps_proofs: bool = True

    def restore(self, result: Result) -> Result:
        """A result of the rewritten problem as one of the original."""
        bound = None if result.lower_bound is None else result.lower_bound + self.pinned
        status = result.status
        if not self.keeps_proofs:
            bound, status = None, Status.FEASIBLE if result.decomposition else Status.NOT_FOUND
        return replace(
            result,
            status=status,
            lower_bound=bound,
            decomposition=result.decomposition and self.invert(result.decomposition),
            alternatives=tuple(map(self.invert, result.alternatives)),
        )


class _OnOriginal(Measure):
    """A measure of the original problem, asked about decompositions of the rewritten one."""

    def __init__(self, measure: Measure, invert: Relabel) -> None:
        self._measure, self._invert = measure, invert
        self.name = measure.name

    def score(self, decomposition: Decomposition) -> float:
        return self._measure(self._invert(decomposition))

    def terms(self) -> dict[Measure, float]:
        terms = self._measure.terms()
        return {_OnOriginal(term, self._invert): weight for term, weight in terms.items()}


def to_form_of(method: Decomposer, problem: Problem) -> Reduction:
    """The problem in a form that the method handles."""
    if problem.form in method.forms:
        return Reduction(problem)
    one_sided = [Form(form) for form in method.forms if form != Form.ARROWHEAD]
    if not one_sided:
        raise InputError(
            f"The method {method.name!r} puts both rows and columns in the border, so it cannot "
            f"give {problem.form} form. Use --form arrowhead, or another method."
        )
    if problem.form is not Form.ARROWHEAD:
        return _transposed(problem, one_sided[0])
    # A bordered decomposition is an arrowhead one, but the best one need not be bordered.
    return Reduction(replace(problem, form=one_sided[0]), keeps_proofs=False)


def _transposed(problem: Problem, form: Form) -> Reduction:
    matrix, load_for = problem.matrix.transposed(), problem.load_for

    def swap(load: Load) -> Load:
        return Load(*load[2:], *load[:2])

    def apply(given: Decomposition) -> Decomposition:
        return Decomposition(matrix, given.column_blocks, given.row_blocks, given.blocks)

    def invert(found: Decomposition) -> Decomposition:
        return Decomposition(problem.matrix, found.column_blocks, found.row_blocks, found.blocks)

    measure = _OnOriginal(problem.measure, invert)
    swapped_for = (lambda blocks: swap(load_for(blocks))) if load_for else None
    flipped = Problem(matrix, form, problem.blocks, swap(problem.load), measure, swapped_for)
    return Reduction(flipped, apply, invert)


def without_pinned(problem: Problem, patterns: Sequence[str]) -> Reduction:
    """The problem without the lines that `--border` pins."""
    if not patterns:
        return Reduction(problem)
    full, form = problem.matrix, problem.form
    pinned_rows, pinned_columns = np.zeros(full.rows, bool), np.zeros(full.columns, bool)
    for pattern in patterns:
        matches = _matcher(pattern)
        row_hits = np.fromiter(map(matches, full.row_names), bool, full.rows)
        column_hits = np.fromiter(map(matches, full.column_names), bool, full.columns)
        if not (row_hits.any() or column_hits.any()):
            raise InputError(
                f"--border {pattern!r} matches no row or column. It must match whole names, "
                "as a wildcard pattern such as 'demand*' or as a regular expression."
            )
        row_hits &= form.has_border_rows
        column_hits &= form.has_border_columns
        if not (row_hits.any() or column_hits.any()):
            side = "columns" if form.has_border_rows else "rows"
            raise InputError(f"--border {pattern!r} matches only {side}; {form} form pins none.")
        pinned_rows |= row_hits
        pinned_columns |= column_hits
    rows, columns = np.flatnonzero(~pinned_rows), np.flatnonzero(~pinned_columns)
    if not (len(rows) and len(columns)):
        raise InputError("--border pins every row or every column, which leaves no block.")
    matrix = full.submatrix(rows, columns)

    def apply(given: Decomposition) -> Decomposition:
        labels = given.row_blocks[rows], given.column_blocks[columns]
        return Decomposition(matrix, *labels, given.blocks)

    def invert(found: Decomposition) -> Decomposition:
        row_blocks, column_blocks = np.full(full.rows, BORDER), np.full(full.columns, BORDER)
        row_blocks[rows], column_blocks[columns] = found.row_blocks, found.column_blocks
        return Decomposition(full, row_blocks, column_blocks, found.blocks)

    smaller = replace(problem, matrix=matrix, measure=_OnOriginal(problem.measure, invert))
    return Reduction(smaller, apply, invert, int(pinned_rows.sum() + pinned_columns.sum()))


def _matcher(pattern: str) -> Callable[[str], bool]:
    """Whole names, by wildcards (brackets are literal, as in `demand[*]`) or as a regex."""
    forms = [re.compile(re.escape(pattern).replace(r"\*", ".*").replace(r"\?", "."))]
    # Only a pattern with more than wildcards is a regex: `x*` must not match the name `xxx` alone.
    if re.search(r"[\\^$|()+{]|\.[*?]|\[[^]]*\w-\w", pattern):
        try:
            forms.append(re.compile(pattern))
        except re.error:
            return lambda name: bool(forms[0].fullmatch(name))
    return lambda name: any(form.fullmatch(name) for form in forms)
