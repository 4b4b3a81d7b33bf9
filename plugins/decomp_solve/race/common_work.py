"""What several strategies need, and one of them computes for all."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from decomp_framework import Context, Matrix, Model, Solution, decompose
from decomp_toolkit.numerics.certificates import dual_bound
from decomp_toolkit.reductions.chain import Reduction, reduced_matrix
from decomp_toolkit.structure.stages import stated_stages

from .messages import Labels

_CLUTTER = 0.2
"""If the presolve removes this share of the lines, they are likely to hide the blocks."""


def find_blocks(matrix: Matrix, context: Context) -> Labels | None:
    """The model's stated stages; or its blocks after a short search, if need be presolved."""
    from decomp_toolkit.reductions.presolving import Presolved  # the plain solver never needs it

    if stages := stated_stages(matrix):
        return Labels.of(stages)
    model = matrix.model
    assert model
    views = [Reduction(model)]
    if model.is_linear and (presolved := Presolved(model)).model.shape != model.shape:
        is_cluttered = sum(presolved.model.shape) <= (1 - _CLUTTER) * sum(model.shape)
        views.insert(0 if is_cluttered else 1, presolved)
    for view in views:
        if min(view.model.shape) and not context.stopped:
            seen, seed = reduced_matrix(view, matrix), context.settings.seed
            result = decompose(seen, effort="fast", threads=1, seed=seed)
            if (found := result.decomposition) and result.details.get("useful", True):
                labels = view.restored_labels(found.row_blocks, found.column_blocks)
                return Labels(*labels, found.blocks)
    return None


def solve_root_lp(model: Model, context: Context, is_known: Callable[[], bool]) -> Solution:
    """Its bound is what its duals prove. It gives up once another strategy has the answer."""
    solver = context.backend().load(model, relaxed=True)
    found = solver.solve(context.remaining, stopped=lambda: context.stopped or is_known())
    if found.duals is None:
        return found
    return replace(found, bound=dual_bound(model, found.duals, found.values))
