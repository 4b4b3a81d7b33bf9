"""The last steps of a run: the order of the blocks, a last check, and the measures."""

from __future__ import annotations

import os
import time
import warnings
from dataclasses import replace

import numpy as np

from ..data.decomposition import BORDER, Decomposition
from ..data.errors import DecompWarning, PluginError
from ..extend.component import blame, title
from ..extend.problem import Problem
from ..extend.refiner import Ordering
from ..extend.registry import registry
from ..extend.result import Result, neighbour_links
from ..toolkit.text import counted, printable
from .clock import Clock


def ordered(result: Result) -> Result:
    """The result with its blocks in the default ordering's sequence, where that is a gain."""
    ordering = registry().default(Ordering)
    if not (ordering and result.decomposition) or result.objective_bound:
        return result
    assert result.problem
    found, *others = (
        _renumbered(each, ordering, result.problem)
        for each in (result.decomposition, *result.alternatives)
    )
    return replace(result, decomposition=found, alternatives=tuple(others))


def _renumbered(found: Decomposition, ordering: Ordering, problem: Problem) -> Decomposition:
    if found.blocks < 3:
        return found
    with blame(ordering):
        sequence = np.asarray(ordering.order(found))
        if not np.array_equal(np.sort(sequence), np.arange(found.blocks)):
            raise PluginError(f"{title(ordering)} gave a wrong answer: it must list each block.")
    numbers = np.append(np.argsort(sequence), BORDER)
    changed = Decomposition.from_lines(found.matrix, numbers[found.line_blocks], found.blocks)
    # A user's own measure may depend on the numbering.
    no_worse = problem.measure(changed) >= problem.measure(found) - 1e-12
    return changed if no_worse and neighbour_links(changed) > neighbour_links(found) else found


def stamped(result: Result, source: object, began: float, clock: Clock) -> Result:
    """The result after its last check, with its measures, its time and its source."""
    result = _measured(result)
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    seconds = round(time.monotonic() - began, 3)
    return replace(result, seconds=seconds, stopped=clock.reason or result.stopped, source=path)


def _measured(result: Result) -> Result:
    """The result, checked against the problem as the user posed it, with its measures."""
    problem, found = result.problem, result.decomposition
    if not (problem and found):
        return result
    if fault := problem.violation(found):
        raise PluginError(f"The result failed its last check: {fault}.")
    _note_objective_links(found)
    return replace(
        result,
        decomposition=problem.paired(found),
        alternatives=tuple(map(problem.paired, result.alternatives)),
        measures=result.scores(found),
    )


def _note_objective_links(found: Decomposition) -> None:
    if links := found.objective_links():
        one, other = (printable(found.matrix.column_names[column]) for column in links[0])
        note = (
            f"The objective joins different blocks in {counted(len(links), 'term')}, as through "
            f"{one} and {other}, so the blocks cannot be solved one by one. --border can put such "
            "columns in the border."
        )
        warnings.warn(note, DecompWarning, stacklevel=1)
