"""One multilevel cycle: merge cells, anneal the few large ones, then split and anneal again."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from decomp_framework import BORDER
from decomp_toolkit.structure.communities import communities
from decomp_toolkit.structure.lines import LineGraph

from .cell_annealer import anneal_cells
from .coarsening import Level, bonds_of, cluster, contract, line_labels, masses, owners, pack
from .goal import NUMBER, Flag, Floats, Goal, Ints, Longs

# Coarsening ends when a level keeps this share of its cells, or has at most this many times the
# cells that the style asks for: a further level would cost its work and differ too little.
_LEAST_SHRINKING, _NEAR_ENOUGH = 0.95, 1.5
# A random packing needs more heat than a coarser level's labels, and a few tries.
_COARSEST_TRIES, _PACKING_WARMTH = 3, 2.0
# Levels share the work by this power of their sizes. Below 1 it favours the coarse, far moves.
_SHARING_POWER = 0.7
# The heat grows with the lines that a cell's move can cut. Larger nets are cut anyway.
_LARGEST_WARMING_NET = 8
# More runs make the order of visits more random, and cost more cache misses.
_RUNS = 2048


class Style(NamedTuple):
    """The choices that make one cycle differ from the next."""

    row_bias: float
    """A nonzero joins its row if that is shorter than this many times its column."""
    cells_per_block: float
    decay: float
    """A net binds its cells with its size to the power of minus this."""
    penalty: float
    heat: float
    slack: float
    """The share of a block's room above the average that the coarsest level may use."""
    damping: float | None = None
    """Without parents, cells merge within the `communities` of this damping; if None, freely."""
    bisects: bool = False
    """Whether a start from scratch halves the matrix again and again, with a cycle each time."""


def first_level(graph: LineGraph, goal: Goal, rank: Floats) -> tuple[Level, Ints, Ints]:
    """The finest level, the cell of each adjacency entry, and the line that owns each cell."""
    entry_cells, cell_owners = owners(graph, rank)
    lines, cells = np.zeros((len(rank), 2), dtype=np.int32), len(cell_owners)
    lines[: graph.rows, 0] = lines[-goal.lines[1] :, 1] = 1
    same, nothing = np.arange(cells, dtype=np.int32), np.zeros((cells, 2), dtype=np.int32)
    return (
        contract(graph.starts, entry_cells, lines, nothing, same, cells),
        entry_cells,
        cell_owners,
    )


def ranks(graph: LineGraph, goal: Goal, row_bias: float) -> Floats:
    """Each nonzero joins its shorter line (the medium-grain model of Pelt and Bisseling).

    A side that may not be in the border takes all nonzeros, so that its lines are never cut.
    """
    rank = np.diff(graph.starts).astype(np.float64)
    rank[: graph.rows] /= row_bias
    if not goal.may_border.all():
        rank[: graph.rows], rank[graph.rows :] = goal.may_border
    return rank


def cycle(
    graph: LineGraph,
    goal: Goal,
    style: Style,
    parents: Sequence[Ints],
    work: int,
    rng: np.random.Generator,
    stop: Flag,
) -> Ints:
    """New labels. With parents, it starts from the first and merges only where all agree."""
    rank = ranks(graph, goal, style.row_bias)
    if parents and goal.may_border.all():
        rank[parents[0] == BORDER] += rank.max() + 1
    level, entry_cells, cell_owners = first_level(graph, goal, rank)
    families = np.zeros(len(cell_owners), dtype=np.int64)
    if style.damping is not None and not parents:
        families = _coarsest_communities(graph, style.damping, rng, stop)[cell_owners]
    for parent in reversed(parents):
        labels = parent[cell_owners]
        families = families * (goal.blocks + 1) + np.where(labels == BORDER, goal.blocks, labels)
    levels, merges, families = _coarsen(level, goal, style, families, rng, stop)
    del level
    sizes = np.array([len(each.pins) + len(each.cell_lines) for each in levels]) ** _SHARING_POWER
    shares = (work * sizes / (sizes.sum() + sizes[-1] * (_COARSEST_TRIES - 1))).astype(int).tolist()

    def anneal(level: Level, start: Ints, share: int, warmth: float) -> tuple[Ints, float]:
        spans = np.minimum(np.diff(level.net_starts), _LARGEST_WARMING_NET)
        lines_per_cell = (level.net_lines.sum(axis=1) @ spans) / len(start)
        heat = warmth * style.heat * float(np.sqrt(max(lines_per_cell, 1.0)))
        slack = 1 - (1 - style.slack) * min(1, 2 * len(levels) / len(sizes))
        return anneal_cells(
            level, _narrowed(goal, slack), start, share, heat, int(rng.integers(2**62)), stop
        )

    level, share = levels.pop(), shares.pop()
    if parents:
        labels = (families % (goal.blocks + 1)).astype(np.int32)
        labels[labels == goal.blocks] = rng.integers(goal.blocks)
        labels, _ = anneal(level, labels, share * _COARSEST_TRIES, 1.0)
    else:
        mass = masses(level, block_shares(goal))
        tries = []
        for _ in range(_COARSEST_TRIES):
            order = np.argsort(-mass * rng.uniform(0.5, 1, len(mass)))
            packed = pack(level, order, mass, goal.blocks)
            tries.append(anneal(level, packed, share, _PACKING_WARMTH))
        labels, _ = max(tries, key=lambda outcome: outcome[1])
    while levels:
        labels, _ = anneal(levels.pop(), labels[merges.pop()], shares.pop(), 1.0)
    return line_labels(graph, entry_cells, labels)


def _narrowed(goal: Goal, slack: float) -> Goal:
    """Blocks that fill up on a coarse level leave the finer ones no room to move."""
    spare = np.maximum(goal.most - goal.lines / goal.blocks, 0)
    return goal._replace(most=goal.most - ((1 - slack) * spare).astype(np.int64))


def block_shares(goal: Goal) -> Floats:
    """How much of an average block one row and one column are."""
    return 0.5 * goal.blocks / goal.lines


def _coarsest_communities(
    graph: LineGraph, damping: float, rng: np.random.Generator, stop: Flag
) -> Longs:
    """Merging by local ratings alone can bury a cut that only shows in the large (Heuer and
    Schlag, 2017), so cells may be kept within these.
    """
    labels = np.arange(len(graph.starts) - 1)
    for level in communities(graph, rng, damping=damping):
        labels[:] = level
        if stop[0]:
            break
    return labels


def _coarsen(
    level: Level, goal: Goal, style: Style, families: Longs, rng: np.random.Generator, stop: Flag
) -> tuple[list[Level], list[Ints], Longs]:
    levels, merges = [level], []
    counting = goal.weights[NUMBER]
    prices = counting / goal.lines.sum() + (1 - counting) / goal.lines
    mass = masses(level, block_shares(goal))
    while len(mass) > _NEAR_ENOUGH * style.cells_per_block * goal.blocks and not stop[0]:
        most, seed = 1 / style.cells_per_block, int(rng.integers(2**62))
        order, bonds = _visiting_order(len(mass), rng), bonds_of(level, prices, style.decay)
        merged, cells = cluster(level, order, mass, most, families, bonds, style.penalty, seed)
        if cells > _LEAST_SHRINKING * len(mass):
            break
        level = contract(*level[3:], level.cell_lines, merged, cells)
        mass, coarse = np.bincount(merged, mass).astype(float), np.empty(cells, dtype=np.int64)
        coarse[merged] = families
        families = coarse
        levels.append(level)
        merges.append(merged)
    return levels, merges, families


def _visiting_order(cells: int, rng: np.random.Generator) -> Longs:
    """Random, but in runs of cells that lie together in memory, which spares cache misses."""
    length = -(-cells // _RUNS)
    firsts = length * rng.permutation(-(-cells // length))
    order: Longs = np.add.outer(firsts, rng.permutation(length)).ravel()
    return order[order < cells]
