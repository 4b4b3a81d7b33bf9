"""The end of a branch: no nonzero can clash, so the lines are matched to blocks by load alone."""

from __future__ import annotations

from decomp_toolkit.compiling import subroutine

from .state import IN_BORDER, WORK, Filling, Instance, Node


@subroutine
def fill_blocks(instance: Instance, node: Node, filling: Filling) -> int:
    """Label as many lines as possible, with 0 for the border; the border's size.

    −1 if the loads cannot hold. The border may get lines whose domain lacks it.
    """
    border = 0
    for side in range(2):
        first, last = instance.sides[side], instance.sides[side + 1]
        for block in range(instance.blocks + 1):
            filling.load[block] = 0
        for line in range(first, last):
            filling.label[line] = 0
        placed = 0
        for capacity in (instance.least[side], instance.most[side]):
            placed += _match(node, filling, first, last, instance.blocks, capacity)
            if placed < instance.blocks * instance.least[side]:
                return -1
        if placed < last - first and not instance.may_border[side]:
            return -1
        border += last - first - placed
    return border


@subroutine
def _match(node: Node, filling: Filling, first: int, last: int, blocks: int, capacity: int) -> int:
    """Extend a matching along augmenting paths, which never lower a load; the lines added."""
    domain, label = node.domain, filling.label
    placed, exhausted = 0, IN_BORDER
    for line in range(first, last):
        if label[line] or not domain[line] & ~exhausted:
            continue
        vacant = _offer(filling, line, domain[line] & ~exhausted, blocks, capacity)
        before, seen = exhausted, exhausted | domain[line]
        while not vacant and seen != before:
            before = seen
            node.counters[WORK] += last - first
            for other in range(first, last):
                unseen = domain[other] & ~seen
                if not vacant and unseen and label[other] and seen >> label[other] & 1:
                    vacant = _offer(filling, other, unseen, blocks, capacity)
                    seen |= unseen
        if not vacant:
            exhausted = seen
            continue
        placed += 1
        filling.load[vacant] += 1
        while vacant:
            moved = filling.mover[vacant]
            label[moved], vacant = vacant, label[moved]
    return placed


@subroutine
def _offer(filling: Filling, line: int, targets: int, blocks: int, capacity: int) -> int:
    """Note that a line could move to these blocks; the emptiest one with room, or 0."""
    vacant = 0
    for block in range(1, blocks + 1):
        if targets >> block & 1:
            filling.mover[block] = line
            if filling.load[block] < capacity:
                vacant, capacity = block, filling.load[block]
    return vacant
