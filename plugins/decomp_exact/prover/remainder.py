"""What is left to decide at a node: the undecided lines and the nonzeros that can still clash."""

from __future__ import annotations

from decomp_toolkit.compiling import subroutine

from .domains import is_undecided
from .state import IN_BORDER, WORK, Instance, Node, Remainder


@subroutine
def extract(instance: Instance, node: Node, graph: Remainder) -> None:
    """Fill `graph` from a propagated node, whose domains hold all that decided lines imply."""
    domain, starts, neighbours, filled = node.domain, graph.starts, graph.neighbours, graph.filled
    size = 0
    for side in range(2):
        for line in range(instance.sides[side], instance.sides[side + 1]):
            if is_undecided(domain[line]):
                graph.line[size], graph.vertex[line], graph.domain[size] = line, size, domain[line]
                filled[size] = 0
                size += 1
        graph.sides[side + 1] = size
    rows, entries = graph.sides[1], 0
    for row in range(rows):
        starts[row] = entries
        line, labels = graph.line[row], graph.domain[row]
        for entry in range(instance.starts[line], instance.starts[line + 1]):
            other = instance.neighbours[entry]
            if is_undecided(domain[other]) and is_undecided((labels | domain[other]) & ~IN_BORDER):
                neighbours[entries] = graph.vertex[other]
                filled[graph.vertex[other]] += 1
                entries += 1
    starts[rows] = entries
    for column in range(rows, size):
        starts[column + 1] = starts[column] + filled[column]
        filled[column] = starts[column]
    for row in range(rows):
        for entry in range(starts[row], starts[row + 1]):
            back = filled[neighbours[entry]]
            filled[neighbours[entry]] += 1
            neighbours[back], graph.mate[back], graph.mate[entry] = row, entry, back
    node.counters[WORK] += instance.sides[2] + 2 * entries
