"""A solution built window by window (relax-and-fix).

A window's columns are integral, with those before it fixed and those after it relaxed. In a large
model the far future is cut off too. If a window has no solution, the one before it joins it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from decomp_framework import Model
from decomp_toolkit.arrays import Floats, Mask
from decomp_toolkit.numerics.certificates import signed_duals
from decomp_toolkit.reductions.fixing import Fixer

from .periods import Timeline
from .subproblems import Effort, solve_in_pieces
from .workers import Workers
from .workspace import Workspace

_WINDOWS = 8
"""More windows are each quicker, but look less far ahead."""
_CUT_OFF_FROM = 100_000
"""With more nonzeros, the LP of the whole future costs too much for each window."""
_WINDOW_NONZEROS = 25_000
_WINDOW_SECONDS = 0.5
_SECONDS_PER_NONZERO = 2e-5
_WINDOW_GAP = 0.005


def construct(
    order: Timeline,
    space: Workspace,
    workers: Workers,
    random: Generator,
    *,
    may_cut_off: bool = True,
) -> None:
    """Once the board has a solution, it ends at the first setback."""
    model, board, nonzeros = space.model, space.board, space.model.coefficients.nnz
    cuts_off = may_cut_off and nonzeros > _CUT_OFF_FROM
    wanted = max(_WINDOWS, nonzeros // _WINDOW_NONZEROS) if cuts_off else _WINDOWS
    count = max(min(wanted, order.periods), 1)
    windows = np.minimum(np.where(order.timeless, 0.0, order.places) * count, count - 1).astype(int)
    reach = 1 if cuts_off else count
    relaxed = board.relaxation and board.relaxation.values
    point = space.reduced(np.zeros(space.original.shape[1]) if relaxed is None else relaxed)
    first, last, patience = 0, 0, 1.0
    while not space.is_over:
        is_future = windows > last + reach
        is_adjustable = ~model.integer & (order.timeless | (windows >= first - reach))
        free = ((windows >= first) | is_adjustable) & ~is_future
        rest = Fixer(_without(is_future, space)).rest(free, point)
        part = replace(rest.model, integer=rest.model.integer & (windows[free] <= last))
        seconds = patience * (_WINDOW_SECONDS + _SECONDS_PER_NONZERO * part.coefficients.nnz)
        effort = Effort(seconds, _WINDOW_GAP, int(random.integers(2**31)))
        found = solve_in_pieces(part, point[free], effort, space.context, workers, is_start=False)
        if found.values is not None:
            point = rest.completed(found.values)
            if last == count - 1:
                space.post_built(point)
                return
            if not is_future.any() and space.value(point) >= board.objective:
                return
            first = last = last + 1
        elif board.values is not None or (first == 0 and found.is_proved):
            return
        elif found.is_proved:
            first -= 1
        else:
            patience *= 2


def _without(is_future: Mask, space: Workspace) -> Model:
    """The model without the rows that touch the future.

    With the root LP's duals y, each such row i stays as the price y_i (b_i − a_i x) in the
    objective. So a window does not empty the stores that later ones need.
    """
    model, root = space.model, space.board.relaxation
    if not is_future.any():
        return model
    a = model.coefficients
    is_dropped = abs(a) @ is_future > 0
    costs, offset = model.objective, model.offset
    if root and root.duals is not None:
        prices: Floats = signed_duals(model, root.duals[space.presolved.rows]) * is_dropped
        sides = np.where(prices > 0, model.row_lower, np.where(prices < 0, model.row_upper, 0.0))
        costs, offset = costs - prices @ a, offset + float(prices @ sides)
    priced = replace(model, objective=costs, offset=offset)
    return priced.part(~is_dropped, np.arange(model.shape[1]))
