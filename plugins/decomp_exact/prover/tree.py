"""A depth-first search for a border within a budget, which can pause and go on.

A branch gives one line one label. Once that is refuted, the label is struck from the line and
from all lines like it. If it was an unopened block, all unopened blocks are struck.
"""

from __future__ import annotations

from decomp_toolkit.compiling import in_place, subroutine
from decomp_toolkit.compiling.pointers import as_pointers
from decomp_toolkit.compiling.union_find import root_of

from .bound import refuted
from .branching import BY_BLOCK, choose, lightest_block
from .domains import first_blocks, is_undecided, propagate, restrict, undo
from .leaf import fill_blocks
from .remainder import extract
from .state import (
    BUDGET,
    DEPTH,
    FLOOR,
    NEXT_LABEL,
    NEXT_LINE,
    NODES,
    OPENED,
    TRAIL,
    WORK,
    Array,
    Branches,
    Node,
    SearchState,
)
from .symmetry import find_orbit

PAUSED, FOUND, EXHAUSTED = range(3)

_WORTH_A_SYMMETRY = 3  # passes over the matrix that a branch must have cost


@in_place
def advance(arrays: SearchState, rule: int, work: int, stop_flag: Array) -> int:
    """Search for about this much work. A find is in `filling.label`, and lowers the budget."""
    state, stop = as_pointers(arrays), as_pointers(stop_flag)
    instance, node, graph, counters = state.instance, state.node, state.graph, state.node.counters
    until = counters[WORK] + work
    while counters[WORK] < until and not stop[0]:
        counters[NODES] += 1
        line, label = counters[NEXT_LINE], counters[NEXT_LABEL]
        counters[NEXT_LINE] = -1
        if propagate(instance, node):
            if line >= 0 and is_undecided(node.domain[line]):
                if not node.domain[line] >> label & 1:
                    label = lightest_block(instance, node, node.domain[line])
                _descend(node, state.branches, line, label)
                continue
            extract(instance, node, graph)
            if not graph.starts[graph.sides[2]]:
                border = fill_blocks(instance, node, state.filling)
                if 0 <= border <= counters[BUDGET]:
                    counters[BUDGET] = border - 1
                    return FOUND
            elif not refuted(state, stop):
                line, label = choose(instance, node, graph, state.network, rule)
                counters[NEXT_LINE], counters[NEXT_LABEL] = line, label
                continue
        if counters[DEPTH] == counters[FLOOR]:
            return EXHAUSTED
        line, label = _backtrack(state, stop)
        if rule != BY_BLOCK:
            counters[NEXT_LINE], counters[NEXT_LABEL] = line, label
    return PAUSED


@subroutine
def _descend(node: Node, branches: Branches, line: int, label: int) -> None:
    counters = node.counters
    depth = counters[DEPTH]
    branches.line[depth], branches.label[depth] = line, label
    branches.trail[depth], branches.opened[depth] = counters[TRAIL], counters[OPENED]
    branches.work[depth] = counters[WORK]
    counters[DEPTH] += 1
    counters[OPENED] = max(counters[OPENED], label)
    restrict(node, line, 1 << label)


@subroutine
def _backtrack(state: SearchState, stop: Array) -> tuple[int, int]:
    """Take the last branch back and strike its label; its line and label."""
    instance, node, graph, branches = state.instance, state.node, state.graph, state.branches
    counters, orbit = node.counters, state.colours.orbit
    counters[DEPTH] = depth = counters[DEPTH] - 1
    line, label, opened = branches.line[depth], branches.label[depth], branches.opened[depth]
    undo(node, branches.trail[depth])
    counters[OPENED] = opened
    kept = ~(1 << label) if label <= opened else first_blocks(opened) | 1
    spent = counters[WORK] - branches.work[depth]
    if spent > _WORTH_A_SYMMETRY * (instance.sides[2] + instance.starts[instance.sides[2]]):
        extract(instance, node, graph)
        find_orbit(graph, state.colours, graph.vertex[line], spent, counters, stop)
        root = root_of(orbit, graph.vertex[line])
        for other in range(graph.sides[2]):
            if root_of(orbit, other) == root:
                restrict(node, graph.line[other], kept)
    restrict(node, line, kept)
    return line, label
