"""The decompositions that enter the trial."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from decomp_framework import BORDER, Context, Decomposition, Form, Hypergraph, Problem
from decomp_toolkit.arrays import Floats, Ints, Mask
from decomp_toolkit.numerics.bounds import with_whole_bounds
from decomp_toolkit.numerics.integrality import plainly_integral
from decomp_toolkit.structure.families import families_of
from decomp_toolkit.structure.pieces import pack
from decomp_toolkit.structure.row_blocks import (
    MOST_SHARE,
    decomposition_of,
    largest_share,
    renumbered,
)

from .growing import grown
from .row_classes import class_unions

OWN_BLOCKS = "own blocks"

_NEARLY_ALL = 0.9
_MOST_UNIONS = 16
_GROWN_SHARES = (0.02, 0.08, 0.3)
_PARTS = (3, 8, 24)
_ARROWHEAD_BLOCKS = (4, 12)
_LARGE = 200_000


class Candidate(Decomposition):
    """A decomposition that knows where it came from."""

    origin: str
    is_natural: bool
    """Whether it follows the model's classes of rows, rather than cutting across them."""
    is_favourite: bool
    """Whether these are the model's own blocks, or the user's."""


def candidate(problem: Problem, labels: Ints, origin: str, *, natural: bool) -> Candidate | None:
    """Row labels as a decomposition that the problem allows, or None."""
    labels = renumbered(labels)
    if problem.blocks and labels.max() >= problem.blocks:
        heights = np.bincount(labels + 1)[1:]
        order = np.argsort(-heights, kind="stable")
        bins = pack(heights[order], problem.blocks)[np.argsort(order)]
        labels = renumbered(np.append(bins, BORDER)[labels])
    if labels.max() < 0:
        return None
    found = decomposition_of(problem.matrix, labels, problem.pinned)
    return None if problem.violation(found) else named(found, origin, natural=natural)


def named(
    found: Decomposition, origin: str, *, natural: bool = False, favourite: bool = False
) -> Candidate:
    made = Candidate(found.matrix, found.row_blocks, found.column_blocks, found.blocks)
    made.origin, made.is_natural, made.is_favourite = origin, natural, favourite
    return made


def free_rows(problem: Problem) -> Mask:
    rows = problem.matrix.rows
    return np.ones(rows, bool) if problem.pinned is None else ~problem.pinned[:rows]


def challengers(problem: Problem, duals: Floats, context: Context) -> Iterator[Candidate]:
    """Candidates beyond the pattern's, the cheapest to find first. One may come twice."""
    yield from unions_of_classes(problem)
    yield from cuts_across_classes(problem, duals, context)


def _fitting(
    problem: Problem, labels: Ints, origin: str, *, natural: bool = False
) -> Iterator[Candidate]:
    found = candidate(problem, labels, origin, natural=natural)
    if found and (
        problem.blocks or largest_share(found.matrix.csr, found.row_blocks) <= MOST_SHARE
    ):
        yield found


def unions_of_classes(problem: Problem) -> Iterator[Candidate]:
    assert problem.matrix.model
    model = with_whole_bounds(problem.matrix.model)

    def strength(labels: Ints) -> float:
        """The rows in pieces that may raise the bound."""
        return float((~np.append(plainly_integral(model, labels), True)[labels]).sum())

    found = class_unions(problem.matrix, free_rows(problem))
    unions = list({labels.tobytes(): labels for labels in found}.values())
    unions.sort(key=lambda labels: -np.count_nonzero(labels != BORDER))
    for labels in sorted(unions[: 4 * _MOST_UNIONS], key=strength, reverse=True)[:_MOST_UNIONS]:
        yield from _fitting(problem, labels, "row classes", natural=True)


def cuts_across_classes(problem: Problem, duals: Floats, context: Context) -> Iterator[Candidate]:
    matrix, free, a = problem.matrix, free_rows(problem), problem.matrix.csr
    shortest = np.flatnonzero(free)[np.argsort(matrix.row_lengths[free], kind="stable")]
    for share in _GROWN_SHARES:
        yield from _fitting(problem, grown(a, shortest[:0], shortest, share * a.nnz), "short rows")
    is_large = a.nnz > _LARGE
    plain, priced = np.ones(matrix.rows), importance(problem, duals)
    counts = _PARTS[1:] if is_large else _PARTS
    for parts in (problem.blocks,) if problem.blocks else counts:
        for weights, origin in ((plain, "partition"), (priced, "partition by LP prices")):
            if not context.stopped and 1 < parts < matrix.columns:
                yield from _fitting(problem, _partitioned(problem, weights, parts, context), origin)
    if problem.form is Form.ARROWHEAD and not (problem.blocks or is_large):
        for blocks in _ARROWHEAD_BLOCKS:
            if not context.stopped and 2 * blocks <= min(matrix.shape):
                result = context.solve(_balanced(problem, blocks), "auto", effort="fast", top=1)
                if result and result.decomposition:
                    yield from _fitting(problem, result.decomposition.row_blocks, "small border")


def by_pattern(problem: Problem, context: Context, top: int) -> Iterator[Candidate]:
    """What the run would give without a purpose. Its first answer may be the model's own blocks."""
    settings = context.settings
    result = context.solve(problem, settings.method, top=max(top, settings.top))
    if result and result.decomposition:
        is_own = bool(result.details.get("useful")) and _has_whole_classes(result.decomposition)
        origin = OWN_BLOCKS if is_own else "pattern"
        yield named(result.decomposition, origin, natural=is_own, favourite=is_own)
        for found in result.alternatives:
            yield named(found, "pattern")


def _has_whole_classes(found: Decomposition) -> bool:
    """Whether the border takes classes of lines as a modeller would: nearly all of one, or none."""
    border = found.line_blocks == BORDER
    families = families_of(found.matrix)
    for grouping in (*families.groupings, families.by_length):
        taken, sizes = np.bincount(grouping, border), np.bincount(grouping)
        if taken[taken >= _NEARLY_ALL * sizes].sum() >= _NEARLY_ALL * border.sum():
            return True
    return False


def importance(problem: Problem, prices: Floats) -> Floats:
    """How much each row's price moves the costs, as a rank from 1 to 20; 1 without a price."""
    effect = abs(prices) * abs(problem.matrix.csr).max(axis=1).toarray().ravel()
    priced = np.sort(effect[effect > 1e-9])
    return np.where(
        effect > 1e-9, 4 + 16 * np.searchsorted(priced, effect) // (len(priced) or 1), 1
    )


def _balanced(problem: Problem, blocks: int) -> Problem:
    sized = problem.with_blocks(blocks)
    rows, columns = (-(-5 * count // (4 * blocks)) for count in problem.matrix.shape)
    load = sized.load._replace(max_rows=rows, max_columns=columns)
    return replace(sized, load=load)


def _partitioned(problem: Problem, weights: Floats, parts: int, context: Context) -> Ints:
    """The columns in parts, so that the rows that are cut weigh little."""
    matrix, free = problem.matrix, free_rows(problem)
    graph = Hypergraph(matrix.csr[free], matrix.column_lengths + 1, weights[free].astype(int))
    part = context.partition(graph, parts, imbalance=0.2, seed=context.settings.seed)
    labels = np.full(matrix.rows, BORDER)
    labels[free] = graph.net_parts(part)
    return labels
