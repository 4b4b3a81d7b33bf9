"""`--by-name`: the blocks that a modeller knows, from a pattern in the names."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from decomp_framework import BORDER, Context, Decomposition, InputError, Problem, Result, Status

from .explain import explained
from .goals import Ints
from .graph import BorderGraph
from .indices import captured


def solve_by_name(problem: Problem, context: Context, pattern: str) -> Result:
    """One block for each value that the pattern captures, or for each run of such values."""
    graph, settings = BorderGraph(problem.matrix, problem.form), context.settings
    values, named = captured(problem.matrix, pattern)
    blocks = problem.blocks or len(values)
    if blocks > len(values):
        raise InputError(
            f"--by-name {pattern!r} captures {len(values):,} different value(s), "
            f"which cannot make {blocks:,} blocks."
        )
    labels = graph.flooded(named)
    group = _merge_neighbours(np.bincount(labels, minlength=len(values)), blocks)
    labels = group[labels]
    options = [
        graph.decomposition(np.where(border, BORDER, labels), blocks)
        for border in graph.covers(labels, rather=named < 0)
    ]
    found = max(options, key=lambda o: (_filled(o).sum(), problem.measure(o), -o.border_size))
    held: list[list[str]] = [[] for _ in range(blocks)]
    for value, block in zip(values, group.tolist(), strict=True):
        held[block].append(value)
    notes = []
    if not (problem.blocks or settings.allow_empty_blocks or _filled(found).all()):
        if not _filled(found).any():
            message = f"No value that --by-name {pattern!r} captures keeps both a row and a column."
            return Result(
                Status.NOT_FOUND, message=f"{message} Try another index, or another --form."
            )
        notes.append(
            f"{(~_filled(found)).sum():,} value(s) keep no row or no column, and get no block."
        )
        held = [held[block] for block in np.flatnonzero(_filled(found))]
        found = found.without_empty_blocks()
    fault = problem.violation(found)
    if fault or settings.refine not in (None, "none"):
        refiner = context.using(refine=settings.refine or "repair")
        refined = refiner.refine(problem.with_blocks(found.blocks), found)
        if refined is None:
            message = f"The blocks by name break the load bounds: {fault}. Try --load loose."
            return Result(Status.NOT_FOUND, message=message)
        found = refined
    if fault:
        notes.append("Some lines were moved to meet the load bounds; --load loose lifts them.")
    if settings.method not in ("auto", "structure"):
        notes.append(f"--method {settings.method} is not used with --by-name.")
    result = explained(found, "names", settings.border)
    message = " ".join([result.message, *notes])
    return replace(result, message=message, details={**result.details, "block_values": held})


def _filled(decomposition: Decomposition) -> np.typing.NDArray[np.bool_]:
    return (decomposition.rows_per_block > 0) & (decomposition.columns_per_block > 0)


def _merge_neighbours(sizes: np.typing.NDArray[np.intp], blocks: int) -> Ints:
    """A block for each value: runs of neighbours, of about equal size and none empty."""
    middles = sizes.cumsum() - sizes / 2
    cuts = np.searchsorted(middles, np.arange(1, blocks) * sizes.sum() / blocks)
    steps = np.arange(1, blocks)
    cuts = np.clip(np.maximum.accumulate(cuts - steps), 0, len(sizes) - blocks) + steps
    return np.searchsorted(cuts, np.arange(len(sizes)), side="right").astype(np.int32)
