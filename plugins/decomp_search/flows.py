"""Borders between two blocks, as minimum vertex cuts.

Annealing moves a border line by line. A maximum flow finds the smallest of all borders between two
given ends at once, such as a diagonal through a mesh or the one narrow period of a staircase.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse import csgraph

from decomp_framework import BORDER
from decomp_toolkit.structure.lines import LineGraph, links

from .budget import MOST_FOR_FLOW
from .goal import Flag, Floats, Goal, Ints, Longs, restricted

# Each cut costs a maximum flow, and the later ones gain least.
_CUTS_PER_BLOCK, _MOST_CUTS = 3, 48
# The least share of the lines in each end. A smaller end is itself cut off too cheaply.
_LEAST_END = 0.1


def flow_halves(graph: LineGraph, goal: Goal, rng: np.random.Generator) -> Ints:
    """Two blocks, grown around a random line and around the line that is farthest from it."""
    linked = np.flatnonzero(np.diff(graph.starts))
    near = _distances(graph, rng.choice(linked, 1))
    if rng.random() < 0.5:
        near = _distances(graph, linked[[near[linked].argmax()]])
    far = _distances(graph, linked[[near[linked].argmax()]])
    return _smallest_cut(graph, goal, near - rng.random() * far, rng)


def recut(graph: LineGraph, goal: Goal, start: Ints, rng: np.random.Generator, stop: Flag) -> Ints:
    """Cut pairs of neighbouring blocks anew, until that fails several times in a row."""
    labels, failures = start.copy(), 0
    edges = links(graph, np.ones(len(graph.neighbours), dtype=bool))
    for _ in range(min(_CUTS_PER_BLOCK * goal.blocks, _MOST_CUTS)):
        if stop[0] or failures > np.log2(goal.blocks):
            break
        pair, lines = _random_pair(edges, labels, rng)
        inner, two = restricted(graph, goal, lines, 2)
        old, failures = labels[lines], failures + 1
        # Two blocks may share only lines that touch a third too, and those stay in the border.
        if (old == BORDER).any() and 0 < len(inner.neighbours) <= MOST_FOR_FLOW:
            depth = _distances(inner, np.flatnonzero(old == BORDER))
            new = pair[_smallest_cut(inner, two, np.where(old == pair[0], -depth, depth), rng)]
            gain = (old == BORDER).sum() - (new == BORDER).sum()
            if gain >= 0 and _fits(new, pair, inner.rows, goal):
                labels[lines], failures = new, 0 if gain else failures
    return labels


def _random_pair(edges: sp.csr_array, labels: Ints, rng: np.random.Generator) -> tuple[Ints, Longs]:
    """Two blocks that a border line joins, then `BORDER`; and the lines that concern only them."""
    border = np.flatnonzero(labels == BORDER)
    beside = edges[border].tocoo()
    inside = labels[beside.col] != BORDER
    lines, blocks = beside.row[inside], labels[beside.col[inside]]
    joins = np.flatnonzero((np.diff(lines) == 0) & (np.diff(blocks) != 0))
    if not len(joins):
        return labels[:0], border[:0]
    at = rng.choice(joins)
    pair = np.array([blocks[at], blocks[at + 1], BORDER], dtype=np.int32)
    free = np.isin(labels, pair)
    free[border[lines[~np.isin(blocks, pair)]]] = False
    return pair, np.flatnonzero(free)


def _fits(labels: Ints, pair: Ints, rows: int, goal: Goal) -> bool:
    loads = (
        (side, np.count_nonzero(lines == block))
        for side, lines in enumerate(np.split(labels, [rows])[: goal.sides])
        for block in pair[:2]
    )
    return all(goal.least[side] <= load <= goal.most[side] for side, load in loads)


def _distances(graph: LineGraph, origins: Longs) -> Floats:
    """A step costs the length of the line that it reaches, so that long lines are no short cuts."""
    steps = links(graph, np.diff(graph.starts)[graph.neighbours].astype(float))
    found: Floats = csgraph.dijkstra(steps, indices=origins, min_only=True)
    return np.minimum(found, len(graph.neighbours) + 1)


def _smallest_cut(graph: LineGraph, goal: Goal, place: Floats, rng: np.random.Generator) -> Ints:
    """Labels 0 and 1 around the fewest lines that part the lowest `place`s from the highest.

    Each end is so large that the other block cannot be too full.
    """
    count = len(place)
    cuttable = np.repeat(goal.may_border, goal.lines)[:count]
    ends = np.arange(count) if cuttable.all() else np.flatnonzero(~cuttable)
    share = 1 - (goal.most / goal.lines)[goal.may_border.all() | ~goal.may_border].min()
    size = max(1, min(int(np.ceil(len(ends) * max(share, _LEAST_END))), len(ends) // 2))
    ends = ends[np.lexsort((rng.random(len(ends)), place[ends]))]
    # A line is an arc from its entry to its exit, and only that arc can be narrow.
    entries, source, sink, wide = np.arange(count), 2 * count, 2 * count + 1, count + 1
    exits = entries + count
    leaving, last = np.repeat(exits, np.diff(graph.starts)), exits[ends[-size:]]
    tails = np.concatenate([entries, leaving, np.full(size, source), last], dtype=np.int32)
    heads = np.concatenate([exits, graph.neighbours, ends[:size], [sink] * size], dtype=np.int32)
    widths = np.full(len(tails), wide, dtype=np.int32)
    widths[:count][cuttable] = 1
    network = sp.csr_array((widths, (tails, heads)), (sink + 1, sink + 1))
    spare = network - csgraph.maximum_flow(network, source, sink).flow > 0
    reached = np.zeros(sink + 1, dtype=bool)
    reached[csgraph.breadth_first_order(spare, source, return_predecessors=False)] = True
    return np.select([reached[exits], reached[entries]], [0, BORDER], 1).astype(np.int32)
