"""Which blocks to factor by: of a few candidates, those with the least predicted time."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from decomp_framework import BORDER, Context, Matrix, Model, make_problem
from decomp_toolkit.arrays import Ints

from .cuts import cut_by_levels, cut_by_subtrees, thinned
from .factoring.ordering import TooCostly
from .factoring.splitting import Limits, Splitting, pattern_digest
from .method.iteration import expected_seconds
from .method.standard_form import StandardForm
from .threads import Threads

_FEWEST_NODES = 4_000
"""In a smaller block, handing out the work costs more than another thread saves."""
_CACHED_NODES = 50_000
"""The vector of a triangular solve then stays in a core's own cache."""
_MOST_FLOPS = 2e12
"""Of one factorisation, which then takes minutes. Beyond that the simplex method is the hope."""
_MOST_ENTRIES = 40
_SPARE_ENTRIES = 30_000_000
"""The factor may have so many for each nonzero of the model, and so many more, of 8 bytes each."""
_MEMORY_OF_SHARING = 8
"""An entry of a Schur complement takes as much as this many of the factor, with its indices."""
_LIGHT_BORDER = 0.25
"""Schur complements with at most this share of the system's entries cost next to nothing."""
_SEARCH_SECONDS = 4e-6
"""For each nonzero, on the core that the predictions are made for."""
_SEARCH_SHARE = 0.25
"""Of the predicted time, the most that a search for better blocks may take."""


class Memo(NamedTuple):
    """The blocks of one solve, for the next on the same pattern."""

    pattern: bytes
    workers: int
    labels: Ints


class Chooser:
    """`workers` is how many blocks can be factored at a time."""

    def __init__(self, form: StandardForm, threads: Threads, workers: int) -> None:
        self._form, self._threads, self._workers = form, threads, workers
        self._best: Splitting | None = None

    def given(self, line_blocks: Ints) -> Splitting | None:
        """The user's blocks, with neighbours joined where they are many and small."""
        labels = line_blocks[self._form.lines]
        sizes = np.bincount(labels + 1, minlength=1)[1:]
        joined = (np.cumsum(sizes) - sizes) * self._block_count() // max(sizes.sum(), 1)
        self._try(np.append(joined, BORDER)[labels])
        return self._best

    def memo(self, splitting: Splitting) -> Memo:
        return Memo(pattern_digest(self._form.matrix), self._workers, splitting.labels)

    def remembered(self, memo: Memo | None) -> Splitting | None:
        """Other numbers may have led the presolve to another pattern, and then there are none."""
        if memo and memo[:2] == (pattern_digest(self._form.matrix), self._workers):
            self._try(memo.labels)
        return self._best

    def own(self, model: Model, context: Context) -> Splitting | None:
        """Each further candidate takes longer to find, so it is sought only if that may pay."""
        matrix, count = self._form.matrix, self._block_count()
        if count > 1:
            self._try(cut_by_levels(matrix, count), _LIGHT_BORDER * matrix.nnz)
        if not self._best:
            self._try(np.full(matrix.shape[0], BORDER))
            if self._best and count > 1 and not self._is_worth_a_search(model):
                whole = self._best.border_analysis
                self._try(cut_by_subtrees(whole, count), whole.cost.entries)
        if count > 1 and self._is_worth_a_search(model):
            self._search(model, context, min(count, 2 * self._workers))
        return self._best

    def _is_worth_a_search(self, model: Model) -> bool:
        return bool(_SEARCH_SECONDS * model.coefficients.nnz < _SEARCH_SHARE * self._seconds())

    def _search(self, model: Model, context: Context, count: int) -> None:
        problem = make_problem(Matrix(model.coefficients), min(max(count, 4), *model.shape))
        result = context.solve(problem, "auto", effort="fast", threads=context.threads)
        if result and result.decomposition:
            self._try(
                thinned(self._form.matrix, result.decomposition.line_blocks[self._form.lines])
            )

    def _block_count(self) -> int:
        nodes, workers = self._form.kinds.nodes, self._workers
        count = workers * math.ceil(nodes / (workers * _CACHED_NODES))
        return max(min(count, nodes // _FEWEST_NODES), 1)

    def _seconds(self) -> float:
        return _seconds(self._best, self._workers) if self._best else math.inf

    def _try(self, labels: Ints, most_shared: float = math.inf) -> None:
        matrix = self._form.matrix
        entries = _MOST_ENTRIES * matrix.nnz / 2 + _SPARE_ENTRIES
        limits = Limits(_MOST_FLOPS, entries, min(most_shared, entries / _MEMORY_OF_SHARING))
        with suppress(TooCostly):
            splitting = Splitting(matrix, labels, self._threads.map, limits)
            if _seconds(splitting, self._workers) < self._seconds():
                self._best = splitting


def _seconds(splitting: Splitting, workers: int) -> float:
    return expected_seconds(splitting.cost(workers))
