"""Rewrites a problem into one that a method can take, and its result back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..data.decomposition import BORDER, Decomposition
from ..data.errors import InputError
from ..extend.decomposer import Decomposer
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
            objective_bound=result.objective_bound if self.invert is _same else None,
        )

    def usable(self, start: Decomposition) -> Decomposition | None:
        """A start in the rewritten problem, unless it does not have that problem's form."""
        mapped = self.apply(start)
        return None if self.problem.violation(mapped, loads=False) else mapped

    def then(self, other: Reduction) -> Reduction:
        """This rewriting, followed by one of its problem."""
        if self.invert is _same and self.keeps_proofs:
            return other
        if other.problem is self.problem:
            return self
        return Reduction(
            other.problem,
            lambda given: other.apply(self.apply(given)),
            lambda found: self.invert(other.invert(found)),
            self.pinned + other.pinned,
            self.keeps_proofs and other.keeps_proofs,
        )


def reduced(problem: Problem, method: Decomposer | None = None) -> Reduction:
    """The problem without pinned lines or a matching, and in a form that the method handles."""
    plain = _without_pinned(problem)
    return plain.then(to_form_of(method, plain.problem)) if method else plain


class OnOriginal(Measure):
    """A measure of the original problem, asked about decompositions of the rewritten one."""

    def __init__(self, measure: Measure, invert: Relabel) -> None:
        self._measure, self._invert = measure, invert
        self.name = measure.name

    def score(self, decomposition: Decomposition) -> float:
        return self._measure(self._invert(decomposition))

    def terms(self) -> dict[Measure, float]:
        terms = self._measure.terms()
        return {OnOriginal(term, self._invert): weight for term, weight in terms.items()}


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

    measure = OnOriginal(problem.measure, invert)
    swapped_for = (lambda blocks: swap(load_for(blocks))) if load_for else None
    flipped = Problem(matrix, form, problem.blocks, swap(problem.load), measure, swapped_for)
    return Reduction(flipped, apply, invert)


def _without_pinned(problem: Problem) -> Reduction:
    """The problem on the lines that are not pinned, with row i as the partner of column i."""
    if problem.pinned is None and problem.matching is None:
        return Reduction(problem)
    full = problem.matrix
    free = np.ones(sum(full.shape), bool) if problem.pinned is None else ~problem.pinned
    rows, columns = np.flatnonzero(free[: full.rows]), np.flatnonzero(free[full.rows :])
    if problem.symmetric:
        rows = problem.partners[columns].astype(np.intp)
    matrix = full.submatrix(rows, columns)

    def apply(given: Decomposition) -> Decomposition:
        labels = given.row_blocks[rows], given.column_blocks[columns]
        return Decomposition(matrix, *labels, given.blocks)

    def invert(found: Decomposition) -> Decomposition:
        row_blocks, column_blocks = np.full(full.rows, BORDER), np.full(full.columns, BORDER)
        row_blocks[rows], column_blocks[columns] = found.row_blocks, found.column_blocks
        return Decomposition(full, row_blocks, column_blocks, found.blocks)

    measure = OnOriginal(problem.measure, invert)
    smaller = replace(problem, matrix=matrix, measure=measure, pinned=None, matching=None)
    return Reduction(smaller, apply, invert, int((~free).sum()))
