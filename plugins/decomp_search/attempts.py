"""The kinds of attempt that a search makes. Each gives labels for `anneal_lines` to finish."""

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Context, Hypergraph
from decomp_toolkit.structure.lines import LineGraph

from .bisection import MOST_AT_ONCE, bisected
from .coarsening import line_labels, masses
from .goal import Flag, Goal, Ints
from .line_annealer import anneal_lines
from .multilevel import Style, block_shares, cycle, first_level, ranks

# How finely a partitioner's whole vertex weights follow the cells' masses.
_WEIGHT_STEPS = 4
# The values of `Style.row_bias` that give every nonzero to its row, or to its column.
_ROWS, _COLUMNS = 1e9, 1e-9
# The damping of communities, and whether to bisect. Each helps some matrices much and misleads on
# others, so starts take turns. The first two are the cheapest.
_TURNS = (None, False), (None, False), (0.0, False), (None, True), (1.0, False), (0.0, True)
# What a style draws from. No value is best on all matrices; one listed twice is twice as likely.
_ROW_BIASES = 1.0, 1.0, 0.3, 3.0, _COLUMNS, _ROWS
_CELLS_PER_BLOCK = 2, 4, 8, 20
_DECAYS = 0.3, 1.0, 1.0, 2.0
_PENALTIES = 0.5, 1.0
_SLACKS = 0.3, 1.0
_CELL_HEATS, _HALVING_HEATS = (0.2, 1.2), (0.2, 0.6)
# The first starts may be the only ones, so they keep to the middle decay.
_CAUTIOUS_STARTS = 4
# Among the first starts, those whose cells are the shorter side's lines, those with the
# medium-grain model, and the one that takes whichever of the two did better.
_ONE_SIDED_STARTS, _MEDIUM_GRAIN_STARTS, _FOLLOWING_START = (1, 2), (0, 4), 3
# Where one block may be large, this share of the empty starts still begins in the border.
_BORDER_FIRST_SHARE = 0.3
# A partitioner's imbalance. With less it may find nothing; with more, repairs undo its cut.
_IMBALANCES = 0.02, 0.5
# The share of a bisection's work that evens out its halves, and is lost to annealing.
_EVENING_SHARE = 0.25
# Each cycle has a fixed cost, so an attempt can afford only so many.
_MOST_HALVINGS, _WORK_PER_BISECTION = 3, 1_000_000


def random_style(rng: np.random.Generator) -> Style:
    """A cycle into all blocks at once, without communities."""
    return Style(
        row_bias=float(rng.choice(_ROW_BIASES)),
        cells_per_block=float(rng.choice(_CELLS_PER_BLOCK)),
        decay=float(rng.choice(_DECAYS)),
        penalty=float(rng.choice(_PENALTIES)),
        heat=random_heat(rng, *_CELL_HEATS),
        slack=float(rng.choice(_SLACKS)),
    )


def style_of_start(goal: Goal, number: int, best: Style | None, rng: np.random.Generator) -> Style:
    """The style of a search's start of this `number`, given that of the `best` start so far.

    A large matrix gets few, so the first ones differ in what matters most: the medium-grain model
    or the lines of the shorter side as cells, and communities or none. Once each kind has had its
    turn, every other start is of the best one's kind.
    """
    style = random_style(rng)
    if number < _CAUTIOUS_STARTS:
        style = style._replace(decay=1.0)
    bias, (damping, bisects) = style.row_bias, _TURNS[number % len(_TURNS)]
    if number in _ONE_SIDED_STARTS:
        bias = _ROWS if goal.lines[0] <= goal.lines[1] else _COLUMNS
    elif number in _MEDIUM_GRAIN_STARTS:
        bias = 1.0
    elif number == _FOLLOWING_START:
        bias = best.row_bias if best else 1.0
    elif number >= len(_TURNS):
        damping, bisects = _TURNS[1 + number // 2 % (len(_TURNS) - 1)]
        if best and number % 2 == 0:
            bias, damping, bisects = best.row_bias, best.damping, best.bisects
            style = style._replace(decay=best.decay)
    return style._replace(row_bias=bias, damping=damping, bisects=bisects)


def random_heat(rng: np.random.Generator, coolest: float, hottest: float) -> float:
    """The best heat differs severalfold between matrices, so each ratio is equally likely."""
    return float(coolest * (hottest / coolest) ** rng.random())


def multilevel_start(
    graph: LineGraph, goal: Goal, style: Style, work: int, rng: np.random.Generator, stop: Flag
) -> Ints:
    """One cycle into all blocks at once, or one for each bisection."""

    def divide(graph: LineGraph, goal: Goal, work: int) -> Ints:
        labels = cycle(graph, goal, style, [], work // 2, rng, stop)
        heat, seed = random_heat(rng, *_HALVING_HEATS), int(rng.integers(2**62))
        if goal.blocks > 2 or not goal.prefers_even:
            return anneal_lines(graph, goal, labels, work // 2, heat, seed, stop)
        evening = int(_EVENING_SHARE * work)
        labels = anneal_lines(graph, goal, labels, work // 2 - evening, heat, seed, stop)
        return evened(graph, goal, labels, evening, int(rng.integers(2**62)), stop)

    depth = min(_MOST_HALVINGS, (work // _WORK_PER_BISECTION).bit_length())
    if style.bisects and depth and goal.blocks > MOST_AT_ONCE:
        return bisected(graph, goal, work, divide, depth)
    return cycle(graph, goal, style, [], work, rng, stop)


def evened(graph: LineGraph, goal: Goal, start: Ints, work: int, seed: int, stop: Flag) -> Ints:
    """Two blocks made as even as free moves allow: without heat, only crowding decides a tie.

    Many borders are equally small, as where each stock of a lot-sizing model may go with the period
    before or after it. Heat leaves a random mix of them, which ties the periods at the border to
    their half. Pushed one way, the border runs straight, and later steps can part them cheaply.
    """
    labels = np.where(start == goal.blocks, 0, start).astype(np.int32)
    return anneal_lines(graph, goal, labels, work, 0.0, seed, stop)


def flow_start(graph: LineGraph, goal: Goal, rng: np.random.Generator) -> Ints:
    """Recursive bisection by minimum cuts."""
    from .flows import flow_halves

    def divide(graph: LineGraph, goal: Goal, _work: int) -> Ints:
        return flow_halves(graph, goal, rng)

    return bisected(graph, goal, 0, divide, goal.blocks)


def empty_start(graph: LineGraph, goal: Goal, rng: np.random.Generator) -> Ints:
    """All lines in the border, or all in one block where that is allowed to be large."""
    labels = np.zeros(len(graph.starts) - 1, dtype=np.int32)
    if (2 * goal.most <= goal.lines).any() or rng.random() < _BORDER_FIRST_SHARE:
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
    slack = float(np.clip((goal.most * goal.blocks / goal.lines).min() - 1, *_IMBALANCES))
    parts = context.partition(
        hypergraph,
        goal.blocks,
        imbalance=slack * rng.uniform(0.5, 1),
        seed=int(rng.integers(2**31)),
    )
    return line_labels(graph, entry_cells, parts)
