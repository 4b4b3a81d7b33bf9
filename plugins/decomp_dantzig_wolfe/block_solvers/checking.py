"""Asks a block solver that is not ours, and believes only what it must."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from decomp_framework import PluginError
from decomp_framework.toolkit.errors import blame, title
from decomp_toolkit.arrays import ROUNDING, Floats
from decomp_toolkit.numerics.points import TOLERANCE, Checker

from .interface import Block, BlockAnswer, BlockSolver, BlockTask
from .tolerances import doubt


def checked_answer(solver: BlockSolver, task: BlockTask) -> BlockAnswer | None:
    """Its answer, with arrays for points and with a bound. A wrong one is a `PluginError`.

    A solver may ignore the task's bounds. Its minimum is then still a bound, but its points
    outside them are dropped.
    """
    began = time.thread_time()
    own = replace(task, costs=task.costs.copy(), lower=task.lower.copy(), upper=task.upper.copy())
    with blame(solver):
        answer = solver.minimise(own)
    if answer is None:
        return None
    try:
        vetted = _vetted(answer, task)
    except (TypeError, ValueError) as fault:
        raise PluginError(f"{title(solver)} gave a wrong answer: {fault}.") from None
    return vetted._replace(work=answer.work or time.thread_time() - began)


def _vetted(answer: object, task: BlockTask) -> BlockAnswer:
    if not isinstance(answer, BlockAnswer):
        raise TypeError(f"it must return a BlockAnswer or None, not a {type(answer).__name__}")
    checker, block = Checker(task.block.model), task.block
    points = [_feasible(_as_array(point, block), block, checker) for point in answer.points]
    points.sort(key=lambda point: -task.costs @ point)
    bound = float(answer.bound)
    if math.isnan(bound):
        raise ValueError("its bound is NaN")
    if answer.ray is not None:
        return BlockAnswer([])  # another solver has to show that the block is unbounded
    if answer.is_exact:
        bound = math.inf
        if points:
            bound = float(task.costs @ points[-1] - ROUNDING * abs(task.costs) @ abs(points[-1]))
    for point in points if task.start is None else [*points, task.start]:
        if (cost := task.costs @ point) < bound - doubt(task, point):
            raise ValueError(f"it claims a minimum of {bound:g}, but a point costs {cost:g}")
    lower, upper = task.lower - TOLERANCE, task.upper + TOLERANCE
    inside = [point for point in points if ((lower <= point) & (point <= upper)).all()]
    is_best_inside = not points or bool(inside and inside[-1] is points[-1])
    return BlockAnswer(inside, bool(answer.is_exact) and is_best_inside, bound)


def _as_array(given: object, block: Block) -> Floats:
    width = block.model.shape[1]
    if isinstance(given, Mapping):
        if unknown := given.keys() - set(block.column_names):
            raise ValueError(f"the block has no column {unknown.pop()!r}")
        given = [given.get(name, 0.0) for name in block.column_names]
    point = np.array(given, float)
    if point.shape != (width,) or not np.isfinite(point).all():
        raise ValueError(f"a point must have {width} finite numbers, one for each column")
    return point


def _feasible(point: Floats, block: Block, checker: Checker) -> Floats:
    if (misses := checker.column_violations(point)).max() > TOLERANCE:
        name, value = block.column_names[int(misses.argmax())], point[misses.argmax()]
        raise ValueError(f"the column {name!r} cannot be {value:g}")
    point = np.where(block.model.integer, point.round(), point)
    if (misses := checker.row_violations(point)).max() > TOLERANCE:
        raise ValueError(f"a point breaks the row {block.row_names[int(misses.argmax())]!r}")
    return point
