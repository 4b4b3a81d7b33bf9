"""What a Lagrangian bound rules out, for solutions below a cutoff.

If prices prove the bound L, then in a solution below the cutoff no piece costs more than
cutoff − L above its minimum. A diagram shows which values and arcs that leaves (Irnich,
Desaulniers, Desrosiers and Hadjar, 2010).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from decomp_toolkit.arrays import Floats

from ..block_solvers.diagrams.paths import DiagramBlock
from ..block_solvers.interface import BlockTask
from ..engine.pricing import Evaluation, Pricing
from ..engine.restriction import Restriction


def fixed(pricing: Pricing, at: Restriction, proof: Evaluation, cutoff: float) -> Restriction:
    """The restriction `at` which the `proof` was found, with narrower bounds."""
    lower, upper = at.lower.copy(), at.upper.copy()
    for number, diagram, task, limit in _limits(pricing, at, proof, cutoff):
        copies = at.parts.subproblems[number].copies
        lower[copies], upper[copies] = diagram.narrowed_bounds(task, limit)
    slopes, noise = pricing.lagrangian.own_costs(proof.prices)
    is_held = at.parts.master.integer & (abs(slopes) > 2 * noise + 1e-9)
    reach = np.floor((cutoff - proof.bound) / np.where(is_held, abs(slopes) - noise, 1.0) + 1e-6)
    highest = np.where(is_held & (slopes > 0), at.own_lower + reach, np.inf)
    lowest = np.where(is_held & (slopes < 0), at.own_upper - reach, -np.inf)
    return replace(
        at,
        lower=lower,
        upper=upper,
        own_lower=np.maximum(at.own_lower, lowest),
        own_upper=np.minimum(at.own_upper, highest),
    )


def remove_arcs(pricing: Pricing, root: Restriction, proof: Evaluation, cutoff: float) -> None:
    """For good, so the `proof` must be the root's."""
    for number, diagram, task, limit in _limits(pricing, root, proof, cutoff):
        pruned = diagram.pruned(task, limit)
        for alike in np.flatnonzero(root.parts.groups == number).tolist():
            pricing.pricers[alike].use(pruned)


def column_limits(root: Restriction) -> tuple[Floats, Floats]:
    """The root's bounds in the model's own columns. Only integer columns are narrowed."""
    parts, model = root.parts, root.parts.model
    lower, upper = model.column_lower.copy(), model.column_upper.copy()
    lower[parts.own_columns], upper[parts.own_columns] = root.own_lower, root.own_upper
    for number in np.flatnonzero(parts.counts):
        subproblem = parts.subproblems[number]
        for columns in subproblem.members:
            lower[columns] = np.maximum(lower[columns], root.lower[subproblem.copies])
            upper[columns] = np.minimum(upper[columns], root.upper[subproblem.copies])
    return (
        np.where(model.integer, lower, model.column_lower),
        np.where(model.integer, upper, model.column_upper),
    )


def _limits(
    pricing: Pricing, at: Restriction, proof: Evaluation, cutoff: float
) -> Iterator[tuple[int, DiagramBlock, BlockTask, float]]:
    """Each subproblem that has a diagram, with the most that its pieces may cost."""
    costs, losses = pricing.lagrangian.block_costs(proof.prices, 1.0)
    limits = proof.block_bounds + losses + (cutoff - proof.bound)
    for number in np.flatnonzero(at.left).tolist():
        pricer, copies = pricing.pricers[number], at.parts.subproblems[number].copies
        if pricer.diagram:
            task = BlockTask(pricer.block, costs[copies], at.lower[copies], at.upper[copies])
            yield number, pricer.diagram, task, float(limits[number])
