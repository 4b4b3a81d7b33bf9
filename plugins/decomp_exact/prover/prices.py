"""Lagrangian prices that bring the load bounds into the flows."""

from __future__ import annotations

from decomp_toolkit.compiling import subroutine

from .domains import spare_candidates
from .state import ALLOWANCE, IN_BORDER, Flow, Instance, Network, Node, Remainder

UNIT = 1 << 16
"""The flow that one border line can interrupt."""

_HIGHEST_RISE = 1 << 24  # keeps a price times a number of lines within 64 bits
_SCARCE = 4  # a side's share of the border is priced if it is below one in so many

# What is priced. The first two are also the offsets of a vertex's entrance and exit.
_LEAST = 0  # the other blocks' least load: a demand at their candidates, even in the border
_MOST = 1  # the group's greatest load: a demand at the lines that it may take
_SHARE = 2  # the few border lines that one side may have: more capacity on that side


@subroutine
def raise_price(
    instance: Instance,
    node: Node,
    graph: Remainder,
    network: Network,
    flow: Flow,
    group: int,
    slack: int,
) -> int:
    """Price the bound that the smallest cut breaks most; the slack that this adds, or −1."""
    worst, side, kind, labels, room, excess = 0.0, 0, 0, 0, 0, 0
    for this_side in range(2):
        for this_kind in range(3):
            these, fits = IN_BORDER, node.allowance[this_side]
            if this_kind == _LEAST:
                these, fits = spare_candidates(
                    instance, node, graph.domain, graph.sides, this_side, ~group
                )
            elif this_kind == _MOST:
                these, fits = group, 0
                for block in range(1, instance.blocks + 1):
                    if group >> block & 1:
                        fits += instance.most[this_side] - node.decided[2 * block + this_side]
            elif _SCARCE * fits >= node.counters[ALLOWANCE]:
                continue
            # The cut's lines are those whose entrance the sources reach, but not their exit.
            entrances = exits = 0
            for vertex in range(graph.sides[this_side], graph.sides[this_side + 1]):
                if graph.domain[vertex] & these:
                    entrances += network.level[2 * vertex] > 0
                    exits += network.level[2 * vertex + 1] > 0
            count = (entrances, exits, entrances - exits)[this_kind]
            if count > fits and count - fits > worst * count:
                worst, side, kind = (count - fits) / count, this_side, this_kind
                labels, room, excess = these, fits, count - fits
    if not excess:
        return -1
    # Newton's step would just refute the node. Among several blocks, none does that alone.
    wanted = slack // 2 if instance.blocks > 2 and slack >= UNIT else slack
    rise = min(wanted // excess + 1, _HIGHEST_RISE)
    for vertex in range(graph.sides[side], graph.sides[side + 1]):
        if graph.domain[vertex] & labels:
            if kind == _SHARE:
                network.spare[vertex] += rise
            else:
                flow.demand[2 * vertex + kind] += rise
    return rise * room
