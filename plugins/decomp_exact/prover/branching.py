"""Which line and label to try next."""

from __future__ import annotations

from decomp_toolkit.compiling import subroutine

from .domains import first_blocks, is_undecided
from .flow import UNLIMITED
from .prices import UNIT
from .state import IN_BORDER, OPENED, Instance, Network, Node, Remainder

BY_LINE = 0
"""Try the best line in each of its blocks."""
BY_BLOCK = 1
"""First bring one block after another to its least load. That is far quicker where the best
blocks are as small as they may be, since no long line need be in them."""
BORDER_FIRST = 2
"""Try the best line in the border. That is slow to prove, but quick to find."""

# What a neighbour is worth that leads nowhere, or that is confined to one block already.
_DEAD_END, _CONFINED = 0.2, 0.3
_BUSY_DISCOUNT = 0.3  # the bound has already counted on a line that carries flow


@subroutine
def choose(
    instance: Instance, node: Node, graph: Remainder, network: Network, rule: int
) -> tuple[int, int]:
    """The line that settles most, and a label for it."""
    opened, wanted = node.counters[OPENED], first_blocks(instance.blocks)
    if rule == BY_BLOCK:
        side = 0 if 2 * instance.sides[1] <= instance.sides[2] else 1
        side = side if instance.least[side] else 1 - side
        for block in range(min(opened + 1, instance.blocks), 0, -1):
            if node.decided[2 * block + side] < instance.least[side]:
                wanted = 1 << block
    starts, domain = graph.starts, graph.domain
    best, highest = 0, -1.0
    for vertex in range(graph.sides[2]):
        if not domain[vertex] & wanted:
            continue
        score = 0.0
        for entry in range(starts[vertex], starts[vertex + 1]):
            other = graph.neighbours[entry]
            gain = 1.0 if starts[other + 1] - starts[other] > 1 else _DEAD_END
            confined = domain[other] & wanted and not is_undecided(domain[other] & ~IN_BORDER)
            score += gain * _CONFINED if confined else gain
        if opened and network.spare[vertex] < UNIT:
            score *= 1 - _BUSY_DISCOUNT * (1 - network.spare[vertex] / UNIT)
        if score > highest:
            best, highest = vertex, score
    if rule == BORDER_FIRST and domain[best] & IN_BORDER:
        return graph.line[best], 0
    return graph.line[best], lightest_block(instance, node, domain[best] & wanted)


@subroutine
def lightest_block(instance: Instance, node: Node, labels: int) -> int:
    """The least loaded of these blocks. The first unopened one stands for them all."""
    best, lightest = 0, UNLIMITED
    for block in range(1, min(node.counters[OPENED] + 1, instance.blocks) + 1):
        load = (
            node.decided[2 * block] * instance.most[1]
            + node.decided[2 * block + 1] * instance.most[0]
        )
        if labels >> block & 1 and load < lightest:
            best, lightest = block, load
    return best
