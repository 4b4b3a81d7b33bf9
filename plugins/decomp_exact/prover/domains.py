"""The labels that each line may still take, and the deductions that need only counting."""

from __future__ import annotations

from decomp_toolkit.compiling import subroutine

from .state import (
    ALLOWANCE,
    BUDGET,
    FAILED,
    IN_BORDER,
    OPENED,
    PROPAGATED,
    TRAIL,
    WORK,
    Array,
    Instance,
    Node,
)


@subroutine
def is_undecided(labels: int) -> bool:
    """Whether a set of labels has more than one. Bit 0 is the border, and bit b is block b."""
    return labels & (labels - 1) != 0


@subroutine
def first_blocks(count: int) -> int:
    """The set of the blocks 1 to `count`."""
    return ((1 << count) - 1) << 1


@subroutine
def restrict(node: Node, line: int, labels: int) -> None:
    """Leave a line only these labels."""
    old, counters = node.domain[line], node.counters
    if not old & labels:
        counters[FAILED] = 1
    elif old & ~labels:
        node.trail_line[counters[TRAIL]] = line
        node.trail_domain[counters[TRAIL]] = old
        counters[TRAIL] += 1
        node.domain[line] = old & labels


@subroutine
def undo(node: Node, trail: int) -> None:
    """Go back to the propagated node whose trail had this length."""
    for entry in range(node.counters[TRAIL] - 1, trail - 1, -1):
        node.domain[node.trail_line[entry]] = node.trail_domain[entry]
    node.counters[TRAIL] = node.counters[PROPAGATED] = trail
    node.counters[FAILED] = 0


@subroutine
def propagate(instance: Instance, node: Node) -> bool:
    """Apply the block and load conditions until nothing changes. False if they cannot hold."""
    counters = node.counters
    while True:
        _tell_neighbours(instance, node)
        if counters[FAILED] or not _count_loads(instance, node):
            return False
        if counters[PROPAGATED] == counters[TRAIL] and not _protect_needy_blocks(instance, node):
            return False
        if counters[PROPAGATED] == counters[TRAIL]:
            return not counters[FAILED]


@subroutine
def _tell_neighbours(instance: Instance, node: Node) -> None:
    """A line that stays out of the border confines its neighbours to its blocks or the border."""
    counters, domain = node.counters, node.domain
    while counters[PROPAGATED] < counters[TRAIL] and not counters[FAILED]:
        line = node.trail_line[counters[PROPAGATED]]
        counters[PROPAGATED] += 1
        if not domain[line] & IN_BORDER:
            allowed = domain[line] | IN_BORDER
            for entry in range(instance.starts[line], instance.starts[line + 1]):
                restrict(node, instance.neighbours[entry], allowed)


@subroutine
def _tally(domain: Array, first: int, last: int, label: int) -> tuple[int, int, int]:
    """The lines that have this label, that have it or the border, and that may have it."""
    decided = confined = possible = 0
    bit = 1 << label
    for line in range(first, last):
        decided += domain[line] == bit
        confined += domain[line] & ~IN_BORDER == bit
        possible += domain[line] >> label & 1
    return decided, confined, possible


@subroutine
def _restrict_undecided(node: Node, first: int, last: int, having: int, labels: int) -> None:
    for line in range(first, last):
        if node.domain[line] & having and is_undecided(node.domain[line]):
            restrict(node, line, labels)


@subroutine
def _count_side(instance: Instance, node: Node, side: int) -> tuple[int, int]:
    """The fewest and the most undecided lines of a side that the loads send to the border."""
    first, last = instance.sides[side], instance.sides[side + 1]
    least, most = instance.least[side], instance.most[side]
    overflow = may_border = 0
    homeless = spare = last - first
    for label in range(instance.blocks + 1):
        decided, confined, possible = _tally(node.domain, first, last, label)
        node.decided[2 * label + side] = decided
        if label == 0:
            homeless, spare, may_border = homeless - decided, spare - decided, possible - decided
            continue
        if decided > most or possible < least:
            return 1, 0
        overflow += max(confined - most, 0)
        homeless -= min(possible, most)
        spare -= max(decided, least)
        if decided < possible and (decided == most or possible == least):
            bit = 1 << label
            _restrict_undecided(node, first, last, bit, ~bit if decided == most else bit)
            # The counts that follow would mix two states, so leave them to the next round.
            return 0, last - first
    return max(overflow, homeless), min(spare, may_border)


@subroutine
def _count_loads(instance: Instance, node: Node) -> bool:
    node.counters[WORK] += instance.sides[2] * (instance.blocks + 1) // 4 + 50
    allowance, left = node.allowance, node.counters[BUDGET]
    fewest_rows = fewest_columns = 0
    for side in range(2):
        fewest, allowance[side] = _count_side(instance, node, side)
        if fewest > allowance[side]:
            return False
        left -= node.decided[side]
        fewest_rows, fewest_columns = fewest_columns, fewest
    if fewest_rows + fewest_columns > left:
        return False
    allowance[0] = min(allowance[0], left - fewest_columns)
    allowance[1] = min(allowance[1], left - fewest_rows)
    node.counters[ALLOWANCE] = min(left, allowance[0] + allowance[1])
    for side in range(2):
        if allowance[side] == 0:
            first, last = instance.sides[side], instance.sides[side + 1]
            _restrict_undecided(node, first, last, IN_BORDER, ~IN_BORDER)
    return True


@subroutine
def spare_candidates(
    instance: Instance, node: Node, domain: Array, sides: Array, side: int, group: int
) -> tuple[int, int]:
    """A group's blocks that lack lines of a side, and how many candidates they can do without.

    `domain` and `sides` are the node's or the remainder's, and must agree with `node.decided`.
    """
    needy = spare = 0
    for block in range(1, instance.blocks + 1):
        lacking = instance.least[side] - node.decided[2 * block + side]
        if group >> block & 1 and lacking > 0:
            needy |= 1 << block
            spare -= lacking
    if needy:
        for line in range(sides[side], sides[side + 1]):
            spare += (domain[line] & needy != 0) & is_undecided(domain[line])
        node.counters[WORK] += (sides[side + 1] - sides[side]) // 4
    return needy, spare


@subroutine
def _protect_needy_blocks(instance: Instance, node: Node) -> bool:
    """Keep a line out of other blocks if it would take too many candidates from needy ones."""
    counters, domain, starts = node.counters, node.domain, instance.starts
    opened, trail = counters[OPENED], counters[TRAIL]
    every = first_blocks(instance.blocks)
    for choice in range(2 * opened + 1 if instance.blocks > 2 else opened + 1):
        if choice == 0:
            group = every & ~first_blocks(opened)
        else:
            group = 1 << choice if choice <= opened else every & ~(1 << (choice - opened))
        for side in range(2):
            needy, spare = spare_candidates(instance, node, domain, instance.sides, side, group)
            if spare < 0:
                return False
            if not needy or spare >= instance.longest[1 - side]:
                continue
            for line in range(instance.sides[1 - side], instance.sides[2 - side]):
                length, labels = starts[line + 1] - starts[line], domain[line]
                if length > spare and labels & every & ~needy and is_undecided(labels):
                    counters[WORK] += length // 2
                    taken = 0
                    for entry in range(starts[line], starts[line + 1]):
                        theirs = domain[instance.neighbours[entry]]
                        taken += (theirs & needy != 0) & is_undecided(theirs)
                    if taken > spare:
                        restrict(node, line, needy | IN_BORDER)
            if counters[TRAIL] > trail:  # `decided` is out of date
                return True
    return True
