"""Pricing under load bounds: a branch and bound on minimum cuts.

The load bounds are relaxed with two Lagrange multipliers, the tolls: one charged for each row of
the pattern, and one for each column. A cut rules out all tolls at which it would still beat the
threshold, so the tolls that might prune a subproblem form a shrinking polygon. Once that is empty,
the search branches: it forces a node of the network into the pattern, and then out of it.

Compiled code here allocates nothing and passes no constants, as both make Numba compile far more.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp_toolkit.compiling import in_place, inlined

from .excess import FREE, IN, OUT, Network, best_set, network_of
from .patterns import Floats, Masks, has_loose_loads
from .pricing import Pricing

Array = NDArray[Any]

_TIE = 1e-8
_CUTS_PER_SUBPROBLEM = 12
_MOST_PATTERNS = 40
_FAVOUR_FOR_DISPUTED = 4.0
_PRUNED = -1
_FOUND, _BROKEN = 0, 1


class _Tree(NamedTuple):
    """The path to the current subproblem, with an entry for each depth."""

    nodes: Array
    ceilings: Floats
    tolls: Floats
    forced_at: Array
    """For each node, the depth at which it was forced."""
    history: Array
    """For each node, a bit for each of the last cuts that chose it."""
    polygon: Floats
    """The corners, and room for a copy."""


class _Limits(NamedTuple):
    """Which sets of lines are patterns, and how long to look."""

    rows: int
    load: Array
    toll_free: bool
    highest_toll: float
    budget: float


def search(pricing: Pricing, budget: float, stop: Array) -> tuple[Masks, Masks, float]:
    """Patterns above the threshold, the first cuts that broke the loads, and a bound on the score.

    `budget` counts arcs. If it is infinite, the search ends only with the best pattern.
    """
    problem, load = pricing.problem, pricing.problem.load
    rows, columns = problem.matrix.shape
    finite = pricing.penalties[np.isfinite(pricing.penalties)]
    toll_free = has_loose_loads(problem)
    highest_toll = 0.0 if toll_free else np.abs(pricing.gains).max() + 2 * finite.max()
    kept, counts = np.zeros((2, _MOST_PATTERNS, rows + columns), bool), np.zeros(2, np.int64)
    depths = 2 * (rows + columns) + 1
    nodes, forced_at, history = np.zeros((3, depths), np.int64)
    polygon = np.zeros((2, 5 + 4 * _CUTS_PER_SUBPROBLEM, 2))
    tree = _Tree(nodes, np.zeros(depths), np.zeros((depths, 2)), forced_at, history, polygon)
    limits = _Limits(rows, np.array(load), toll_free, float(highest_toll), float(budget))
    bound = _search(network_of(pricing), tree, limits, float(pricing.threshold), kept, counts, stop)
    return kept[_FOUND, : counts[_FOUND]], kept[_BROKEN, : counts[_BROKEN]], bound


@in_place
def _search(
    network: Network,
    tree: _Tree,
    limits: _Limits,
    record: float,
    kept: Masks,
    counts: Array,
    stop: Array,
) -> float:
    """Depth-first search for patterns above `record`. Returns a bound on the score."""
    forced, chosen, excess = network.forced, network.chosen, network.excess
    path, ceilings, tolls, forced_at, history, polygon = tree
    rows, load, toll_free, highest_toll, budget = limits
    lines, depth = len(forced) // 2, np.int64(0)
    row_toll = column_toll = work = 0.0
    most_cuts = 1 if toll_free else _CUTS_PER_SUBPROBLEM
    while True:
        ceiling = ceilings[depth - 1] if depth else np.inf
        corners = np.int64(4)
        for corner in range(4):
            polygon[0, corner, 0] = highest_toll if corner < 2 else -highest_toll
            polygon[0, corner, 1] = highest_toll if 0 < corner < 3 else -highest_toll
        if not _loads_in_reach(forced, rows, load):
            ceiling = -np.inf
        x, y = tolls[depth, 0], tolls[depth, 1]
        cuts = height = 0
        while ceiling > record + _TIE and corners and cuts < most_cuts:
            if cuts:
                x, y = _inner_point(polygon, corners, x, y)
            for line in range(lines):
                excess[line] += row_toll - x if line < rows else column_toll - y
            row_toll, column_toll = x, y
            worth, arcs = best_set(network)
            work += arcs
            height = width = 0
            for node in range(len(chosen)):
                history[node] = 2 * history[node] % 8 * (cuts > 0) + chosen[node]
                height += chosen[node] and node < rows
                width += chosen[node] and rows <= node < lines
            cuts += 1
            score = worth + x * height + y * width
            bound = worth + x * load[1 if x > 0 else 0] + y * load[3 if y > 0 else 2]
            ceiling = bound if bound < ceiling else ceiling
            fits = load[0] <= height <= load[1] and load[2] <= width <= load[3]
            repairable = counts[_BROKEN] < _MOST_PATTERNS and not toll_free
            if (score > record + _TIE) if fits else repairable:
                shelf, record = (_FOUND, score) if fits else (_BROKEN, record)
                for line in range(lines):
                    kept[shelf, counts[shelf] % _MOST_PATTERNS, line] = chosen[line]
                counts[shelf] += 1
            for corner in range(4):
                across, up = load[corner // 2] - height, load[2 + corner % 2] - width
                corners = _clip(polygon, corners, across, up, record + _TIE / 2 - score)
        node = _PRUNED
        if ceiling > record + _TIE:
            first, last = 0, len(forced)
            if toll_free:  # the cut lacks a row or a column, so one is forced in
                first, last = (0, rows) if height < load[0] else (rows, lines)
            unanimous = (1 << cuts) - 1 if cuts < 3 else 7
            node = _most_divisive(network, history, unanimous, np.int64(first), np.int64(last))
        if node != _PRUNED:
            side, path[depth], ceilings[depth] = IN, node, ceiling
            tolls[depth, 0], tolls[depth, 1] = x, y
            depth += 1
        else:
            while depth and forced[path[depth - 1]] == OUT:
                depth -= 1
            if not depth:
                return record + _TIE
            for node in range(len(forced)):
                if forced_at[node] >= depth:
                    forced[node], forced_at[node] = FREE, 0
            side, node = OUT, path[depth - 1]
        tolls[depth, 0], tolls[depth, 1] = tolls[depth - 1, 0], tolls[depth - 1, 1]
        forced[node], forced_at[node] = side, depth
        if (node < lines) == (side == IN):  # a line inside touches its neighbours, and conversely
            for arc in range(network.starts[node], network.starts[node + 1]):
                head = network.heads[arc]
                if forced[head] == FREE:
                    forced[head], forced_at[head] = side, depth
        if counts[_FOUND] and 2 * work + 1e6 < budget < np.inf:
            budget = 2 * work + 1e6  # the proof has failed, so look on only a little
        if stop[0] or work > budget:
            first_open = 0
            while first_open < depth - 1 and forced[path[first_open]] == OUT:
                first_open += 1
            ceiling = ceilings[first_open]
            return ceiling if ceiling > record + _TIE else record + _TIE


@inlined
def _loads_in_reach(forced: Array, rows: int, load: Array) -> bool:
    for side in range(2):
        least = most = 0
        for line in range(rows * side, len(forced) // 2 if side else rows):
            least += forced[line] == IN
            most += forced[line] != OUT
        if least > load[2 * side + 1] or most < load[2 * side]:
            return False
    return True


@inlined
def _clip(polygon: Floats, corners: Any, across: float, up: float, limit: float) -> Any:
    """Keep the part of a convex polygon where across · x + up · y ≤ limit; count its corners."""
    for corner in range(corners):
        polygon[1, corner, 0], polygon[1, corner, 1] = polygon[0, corner, 0], polygon[0, corner, 1]
    kept = 0
    for corner in range(corners):
        following = (corner + 1) % corners
        x, y = polygon[1, corner, 0], polygon[1, corner, 1]
        next_x, next_y = polygon[1, following, 0], polygon[1, following, 1]
        here, there = across * x + up * y - limit, across * next_x + up * next_y - limit
        if here <= 0 and kept < polygon.shape[1]:
            polygon[0, kept, 0], polygon[0, kept, 1] = x, y
            kept += 1
        if here * there < 0 and kept < polygon.shape[1]:
            polygon[0, kept, 0] = x + (next_x - x) * here / (here - there)
            polygon[0, kept, 1] = y + (next_y - y) * here / (here - there)
            kept += 1
    return kept


@inlined
def _inner_point(polygon: Floats, corners: Any, x: float, y: float) -> tuple[float, float]:
    """A point in the polygon, weighted to the corners near (x, y) so the flow changes little."""
    new_x = new_y = total = 0.0
    for corner in range(corners):
        weight = 1 / (abs(polygon[0, corner, 0] - x) + abs(polygon[0, corner, 1] - y) + _TIE)
        new_x += weight * polygon[0, corner, 0]
        new_y += weight * polygon[0, corner, 1]
        total += weight
    return new_x / total, new_y / total


@inlined
def _most_divisive(network: Network, history: Array, unanimous: int, first: Any, last: Any) -> int:
    """The free node with the most undecided arcs, if possible one on which the last cuts differ."""
    starts, heads, forced = network.starts, network.heads, network.forced
    best, most = _PRUNED, -1.0
    for node in range(first, last):
        if forced[node] == FREE:
            merit = 0.01
            for arc in range(starts[node], starts[node + 1]):
                merit += forced[heads[arc]] == FREE
            if 0 < history[node] < unanimous:
                merit *= _FAVOUR_FOR_DISPUTED
            if merit > most:
                best, most = node, merit
    return best
