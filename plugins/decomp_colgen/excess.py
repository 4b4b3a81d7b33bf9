"""Pricing without load bounds as a maximum s-excess problem (section 5.3.2 of the thesis).

Node i stands for "line i is in the pattern" and weighs its gain. Node lines + i stands for "line i
is next to a line in the pattern". An unbounded arc leads from each line to the second node of each
adjacent line, and from there an arc with that line's penalty leads to its first node.

Any flow within the capacities leaves each node an excess, and no set of nodes is worth more than
the positive excesses. So a flow stays a valid start when weights change or nodes are forced, which
SciPy's max-flow, with integers only and no warm start, could not use.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp_toolkit.compiling import inlined

from .patterns import Floats
from .pricing import Pricing

IN, FREE, OUT = 1, 0, -1
_DUST = 1e-12


class Network(NamedTuple):
    """Arcs in CSR order, each with a reverse arc, and the state of the flow."""

    starts: NDArray[np.int64]
    heads: NDArray[np.int64]
    reverse: NDArray[np.int64]
    room: Floats
    excess: Floats
    forced: NDArray[np.int8]
    chosen: NDArray[np.bool_]
    """The best set of nodes, after `best_set`."""
    queue: NDArray[np.int64]
    parent_arc: NDArray[np.int64]
    wanted: Floats
    spare: Floats


def network_of(pricing: Pricing) -> Network:
    """The network of a pricing problem, with no flow and no node forced."""
    starts, adjacent = pricing.problem.matrix.adjacency()
    lines = np.arange(count := len(pricing.gains))
    tails = np.concatenate([np.repeat(lines, np.diff(starts)), lines + count])
    heads = np.concatenate([adjacent + count, lines])
    room = np.concatenate([np.full(len(adjacent), np.inf), pricing.penalties, np.zeros(len(tails))])
    tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    order = np.argsort(tails, kind="stable")
    reverse = np.argsort(order)[(order + len(order) // 2) % len(order)]
    return Network(
        np.searchsorted(tails[order], np.arange(2 * count + 1)),
        heads[order].astype(np.int64),
        reverse,
        room[order],
        np.concatenate([pricing.gains, np.zeros(count)]),
        np.zeros(2 * count, np.int8),
        np.zeros(2 * count, bool),
        *np.zeros((2, 2 * count), np.int64),
        *np.zeros((2, 2 * count)),
    )


@inlined
def best_set(network: Network) -> tuple[float, int]:
    """The worth of the best set that keeps to `forced`; minus infinity if there is none.

    Each pass grows trees from the nodes with excess, sums up from the leaves what each subtree can
    absorb, and sends that down. Also returns how many arcs were looked at.
    """
    starts, heads, reverse, room, excess, forced, chosen, queue, parent_arc, wanted, spare = network
    nodes, work = len(excess), 0
    while True:
        size, worth = 0, 0.0
        for node in range(nodes):
            chosen[node] = forced[node] == IN or (forced[node] == FREE and excess[node] > _DUST)
            deficit = -excess[node] if excess[node] < 0 else 0.0
            wanted[node] = np.inf if forced[node] == OUT else deficit
            if chosen[node]:
                queue[size] = node
                size += 1
                worth += excess[node]
        roots, done, open_ends = size, 0, False
        work += nodes
        while done < size:
            node = queue[done]
            done += 1
            if done > roots and wanted[node] > _DUST:
                open_ends = True
                if forced[node] == OUT:
                    continue
            work += starts[node + 1] - starts[node]
            for arc in range(starts[node], starts[node + 1]):
                head = heads[arc]
                if not chosen[head] and room[arc] > _DUST:
                    chosen[head], parent_arc[head], queue[size] = True, arc, head
                    size += 1
        if not open_ends:
            return worth, work
        for place in range(size - 1, roots - 1, -1):
            node = queue[place]
            arc = parent_arc[node]
            wanted[node] = wanted[node] if wanted[node] < room[arc] else room[arc]
            wanted[heads[reverse[arc]]] += wanted[node]
        for place in range(size):
            node = queue[place]
            if place < roots:
                spare[node] = np.inf if forced[node] == IN else excess[node]
                continue
            arc = parent_arc[node]
            parent = heads[reverse[arc]]
            amount = wanted[node] if wanted[node] < spare[parent] else spare[parent]
            if amount == np.inf:
                return -np.inf, work
            if forced[parent] != IN:
                spare[parent] -= amount
            left = amount + excess[node] if excess[node] < 0 else amount
            spare[node] = left if left > 0 else 0.0
            room[arc] -= amount
            room[reverse[arc]] += amount
            excess[parent] -= amount
            excess[node] += amount
