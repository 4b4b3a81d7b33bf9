"""The lower bound at a node: flows that the border has to interrupt.

Each undecided line that may join the border carries at most `UNIT` of flow, summed over all
commodities. A commodity starts at the lines that are confined to a group of blocks, and ends

- at lines that cannot be in the group: every such path holds a border line; or
- at any line, a price's worth each. Unless the border interrupts its path, that line is in the
  group or the border, and the loads say how many lines can be. The rest must be interrupted.

With the first kind alone this is the bound of vertex-disjoint paths. The second kind is a
fractional packing of trees that overflow a block, or Lagrange's relaxation of a load bound. If
more must be interrupted than the allowed number of border lines can carry, the node is dead.
"""

from __future__ import annotations

from decomp_toolkit.compiling import subroutine

from .domains import first_blocks, restrict
from .flow import UNLIMITED, augment
from .prices import UNIT, raise_price
from .state import (
    ALLOWANCE,
    CREDIT,
    FAILED,
    IN_BORDER,
    MOST_LEADERS,
    NODES,
    OPENED,
    WORK,
    Array,
    Flow,
    Network,
    Node,
    Remainder,
    SearchState,
)

_PRICE_ROUNDS = 6
# An attempt after the first is made while it refutes one node in nine, and else now and then.
_REWARD, _LEAST_CREDIT, _MOST_CREDIT, _RETRY_EVERY = 8, -30, 300, 16


@subroutine
def refuted(state: SearchState, stop: Array) -> bool:
    """Whether the node needs too large a border. If not, it may strike labels.

    Commodities take capacity greedily, so each attempt lets another go first: one of the largest
    blocks, or at last all blocks but the smallest together.
    """
    counters, blocks = state.node.counters, state.instance.blocks
    opened = counters[OPENED]
    leaders, tried = min(opened, MOST_LEADERS), 0
    for attempt in range(leaders + (blocks > 2 and opened > 1)):
        if attempt < leaders:
            group = _by_frontier(state.graph, opened, tried, 1)
            tried |= group
        else:
            group = first_blocks(opened)
            if opened == blocks:
                group &= ~_by_frontier(state.graph, opened, 0, -1)
        credit = CREDIT + attempt
        if attempt and counters[credit] < 0 and counters[NODES] % _RETRY_EVERY:
            continue
        slack = _slack(state, group, stop)
        if slack >= 0:
            _strike_wasteful_labels(state.graph, state.network, state.node, slack)
        if slack < 0 or counters[FAILED]:
            counters[credit] = min(counters[credit] + _REWARD, _MOST_CREDIT)
            return True
        counters[credit] = max(counters[credit] - 1, _LEAST_CREDIT)
    return False


@subroutine
def _by_frontier(graph: Remainder, opened: int, skipped: int, sign: int) -> int:
    """The bit of the block with the most (sign 1) or fewest (sign −1) lines confined to it."""
    best, highest = 0, -UNLIMITED
    for block in range(1, opened + 1):
        count = 0
        for vertex in range(graph.sides[2]):
            count += graph.domain[vertex] & ~IN_BORDER == 1 << block
        if sign * count > highest and not skipped >> block & 1:
            best, highest = 1 << block, sign * count
    return best


@subroutine
def _slack(state: SearchState, group: int, stop: Array) -> int:
    """What the border could carry beyond the flow that it must interrupt.

    Paths come first, from the group and then from each block; then trees, in the same order.
    """
    graph, counters = state.graph, state.node.counters
    for vertex in range(graph.sides[2]):
        state.network.spare[vertex] = UNIT if graph.domain[vertex] & IN_BORDER else UNLIMITED
    slack: int = counters[ALLOWANCE] * UNIT
    for trees in range(2):
        for block in range(counters[OPENED] + 1):
            flow, sources = (state.other, 1 << block) if block else (state.leading, group)
            if block and (sources & group if trees else sources == group):
                continue
            if block and not trees and state.instance.blocks == 2:
                continue  # the leader has found these paths from their other end
            has_paths = (block or not trees) and _start(graph, flow, sources, counters)
            if has_paths or trees:
                slack = _route(state, flow, sources, slack, trees * _PRICE_ROUNDS, stop)
            if slack < 0:
                return slack
    return slack


@subroutine
def _start(graph: Remainder, flow: Flow, group: int, counters: Array) -> bool:
    """Begin an empty flow from a group's lines. Whether it has both sources and sinks."""
    size = graph.sides[2]
    sources = sinks = 0
    for vertex in range(size):
        blocks = graph.domain[vertex] & ~IN_BORDER
        flow.sources[sources + 1] = vertex
        sources += blocks & ~group == 0
        sinks += blocks & group == 0
        flow.demand[2 * vertex] = flow.through[vertex] = flow.entered[vertex] = 0
        flow.demand[2 * vertex + 1] = 0 if blocks & group else UNLIMITED
    for entry in range(graph.starts[size]):
        flow.arrived[entry] = 0
    flow.sources[0] = sources
    counters[WORK] += size
    return sources > 0 and sinks > 0


@subroutine
def _route(state: SearchState, flow: Flow, group: int, slack: int, rounds: int, stop: Array) -> int:
    """Send what flow there is, then raise prices while that lowers the slack; the new slack.

    A rise that does harm is taken back in the network alone, so `flow` cannot grow afterwards.
    """
    graph, network = state.graph, state.network
    before = UNLIMITED
    for turn in range(rounds + 1):
        slack -= augment(graph, network, flow, slack + 1, state.node.counters, stop)
        if slack >= before:
            for vertex in range(graph.sides[2]):
                network.spare[vertex] = network.saved[vertex]
            return before
        if slack < 0 or turn == rounds:
            break
        for vertex in range(graph.sides[2]):
            network.saved[vertex] = network.spare[vertex]
        cost = raise_price(state.instance, state.node, graph, network, flow, group, slack)
        if cost < 0:
            break
        before, slack = slack, slack + cost
    return slack


@subroutine
def _strike_wasteful_labels(graph: Remainder, network: Network, node: Node, slack: int) -> None:
    """A border line wastes the capacity that it does not use, and only `slack` may be wasted.

    A line in a block sends to the border those neighbours that cannot follow it.
    """
    spare, domain = network.spare, graph.domain
    node.counters[WORK] += graph.starts[graph.sides[2]] // 2
    for vertex in range(graph.sides[2]):
        struck = IN_BORDER if spare[vertex] > slack else 0
        first, last = graph.starts[vertex], graph.starts[vertex + 1]
        doubtful = total = 0
        for entry in range(first, last):
            other = graph.neighbours[entry]
            unshared = domain[vertex] & ~domain[other] & ~IN_BORDER
            if unshared and spare[other]:
                doubtful, total = doubtful | unshared, total + spare[other]
        while doubtful and total > slack:
            block, waste = doubtful & -doubtful, 0
            doubtful ^= block
            for entry in range(first, last):
                if not domain[graph.neighbours[entry]] & block:
                    waste += spare[graph.neighbours[entry]]
            if waste > slack:
                struck |= block
        restrict(node, graph.line[vertex], ~struck)
