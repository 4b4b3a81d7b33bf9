"""Solves what is left of a model after fixing. Where that falls apart, each piece is on its own."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from decomp_framework import Context, Model, Outcome
from decomp_toolkit.arrays import Floats, Ints
from decomp_toolkit.engines.timing import solve_for

from .periods import connected_pieces
from .workers import Workers

_LEAST_NONZEROS = 1000
"""Smaller pieces are solved together, since each call of the back end has its own cost."""
_MOST_PIECES = 64
_LARGEST_SHARE = 0.9
"""Beside a piece with this share of the nonzeros, the others are not worth a call."""


class Effort(NamedTuple):
    seconds: float
    """Of CPU time, for all pieces together."""
    gap: float
    seed: int
    is_quick: bool = False
    """Without the back end's costlier heuristics, which pay only in a long solve."""


class Solved(NamedTuple):
    values: Floats | None
    is_proved: bool
    """Whether the search has ended by itself, so that more time would bring nothing."""
    seconds: float


def solve_in_pieces(
    model: Model,
    point: Floats,
    effort: Effort,
    context: Context,
    workers: Workers,
    *,
    is_start: bool,
) -> Solved:
    """`point` is near the answer. If it `is_start`, a piece that finds nothing keeps its part."""

    def solve(part: tuple[Ints, Model]) -> Solved:
        (columns, piece), began = part, time.thread_time()
        share = (piece.coefficients.nnz + 1) / (model.coefficients.nnz + 1)
        start = point[columns] if is_start else None
        solver = context.backend().load(piece, repeated=effort.is_quick, seed=effort.seed)
        found = solve_for(solver, share * effort.seconds, context, start=start, gap=effort.gap)
        values = start if found.values is None else found.values
        return Solved(values, found.outcome is not Outcome.LIMIT, time.thread_time() - began)

    parts = _parts(model, point)
    answers = workers.map(solve, parts) if len(parts) > 1 else [solve(parts[0])]
    values, seconds = point.copy(), sum(answer.seconds for answer in answers)
    for (columns, _), answer in zip(parts, answers, strict=True):
        if answer.values is None:
            return Solved(None, answer.is_proved, seconds)
        values[columns] = answer.values
    return Solved(values, all(answer.is_proved for answer in answers), seconds)


def _parts(model: Model, point: Floats) -> list[tuple[Ints, Model]]:
    """Each has the cost of the others at `point` as its offset, so that a gap means the same."""
    a, (height, width) = model.coefficients, model.shape
    pieces = connected_pieces(a)
    sizes = np.bincount(pieces[a.indices], minlength=pieces.max(initial=0) + 1)
    # From the smallest up, pieces share a group until it has its least size.
    order, least = np.argsort(sizes), max(_LEAST_NONZEROS, a.nnz // _MOST_PIECES)
    group_of = np.empty(len(sizes), np.int64)
    group_of[order] = np.cumsum(sizes[order]) // least
    if a.nnz < 2 * least or sizes.max() > _LARGEST_SHARE * a.nnz:
        return [(np.arange(width), model)]
    groups = group_of[pieces]
    row_groups = groups[a.indices[np.minimum(a.indptr[:height], a.nnz - 1)]]
    costs = model.objective * point
    parts: list[tuple[Ints, Model]] = []
    for group in np.unique(groups):
        columns = np.flatnonzero(groups == group)
        part = model.part(row_groups == group, columns)
        offset = model.offset + costs.sum() - costs[columns].sum()
        parts.append((columns, replace(part, offset=offset)))
    return parts
