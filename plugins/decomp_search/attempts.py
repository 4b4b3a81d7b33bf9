"""The kinds of attempt that a search makes. Each gives labels for `anneal_lines` to finish."""

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Context, Hypergraph
from decomp_framework.toolkit.lines import LineGraph

from .coarsening import line_labels, masses
from .goal import Goal, Ints
from .multilevel import Style, block_shares, first_level, ranks

# How finely a partitioner's whole vertex weights follow the cells' masses.
_WEIGHT_STEPS = 4
# The values of `Style.row_bias` that give every nonzero to its row, or to its column.
_ROWS, _COLUMNS = 1e9, 1e-9
_DAMPINGS = 0.0, None, 1.0


def random_style(goal: Goal, rng: np.random.Generator, number: int = 2) -> Style:
    """A large matrix gets few attempts, so the first two differ as much as they can.

    One takes the medium-grain model, and one the lines of the shorter side as its cells.
    Communities help some matrices much and mislead on others, so later attempts take turns.
    """
    first = 1.0, _ROWS if goal.lines[0] <= goal.lines[1] else _COLUMNS
    later = 1.0, 1.0, 0.3, 3.0, _COLUMNS, _ROWS
    return Style(
        row_bias=first[number] if number < len(first) else float(rng.choice(later)),
        cells_per_block=float(rng.choice([2, 4, 8, 20])),
        penalty=float(rng.choice([0.5, 1.0])),
        heat=float(rng.uniform(0.1, 0.4)),
        damping=None if number < len(first) else _DAMPINGS[number % len(_DAMPINGS)],
    )


def empty_start(graph: LineGraph, goal: Goal, rng: np.random.Generator) -> Ints:
    """All lines in the border, or all in one block where that is allowed to be large."""
    labels = np.zeros(len(graph.starts) - 1, dtype=np.int32)
    if (2 * goal.most <= goal.lines).any() or rng.random() < 0.3:
        side = int(rng.integers(2)) if goal.may_border.all() else int(goal.may_border[1])
        np.split(labels, [graph.rows])[side % goal.sides][:] = BORDER
    return labels


def partitioner_start(
    graph: LineGraph, goal: Goal, style: Style, rng: np.random.Generator, context: Context
) -> Ints:
    """The run's partitioner on the finest level's hypergraph."""
    level, entry_cells, _ = first_level(graph, goal, ranks(graph, goal, style.row_bias))
    mass = masses(level, block_shares(goal))
    shape = len(level.net_lines), len(mass)
    incidence = sp.csr_array((np.ones(len(level.pins), bool), level.pins, level.net_starts), shape)
    weights = np.ceil(_WEIGHT_STEPS * mass / mass.mean())
    hypergraph = Hypergraph(incidence, weights, level.net_lines.sum(axis=1))
    slack = float(np.clip((goal.most * goal.blocks / goal.lines).min() - 1, 0.02, 0.5))
    parts = context.partition(
        hypergraph,
        goal.blocks,
        imbalance=slack * rng.uniform(0.5, 1),
        seed=int(rng.integers(2**31)),
    )
    return line_labels(graph, entry_cells, parts)
