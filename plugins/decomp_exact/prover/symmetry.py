"""Vertices that are interchangeable with a given one, for orbital branching.

Colour refinement suggests automorphisms of the remainder, and each is checked edge by edge.
So a hash collision or a wrong guess can cost a symmetry, but never a proof.
"""

from __future__ import annotations

from decomp_toolkit.compiling import subroutine
from decomp_toolkit.compiling.union_find import root_of

from .state import WORK, Array, Colours, Remainder

_MOST_ROUNDS = 8


@subroutine
def find_orbit(
    graph: Remainder, colours: Colours, vertex: int, worth: int, counters: Array, stop: Array
) -> None:
    """Join in `colours.orbit` vertices like this one, spending about `worth` work on each."""
    size, base, orbit = graph.sides[2], colours.base, colours.orbit
    for other in range(size):
        orbit[other] = other
        base[other] = _mix(graph.domain[other]) + (other < graph.sides[1])
    limit, classes = counters[WORK] + worth, 0
    for _ in range(_MOST_ROUNDS):
        _refine(graph, base, counters)
        before, classes = classes, _count_classes(colours, base, size)
        if colours.values[_slot(colours, base[vertex])] == 1:
            return
        if classes == before:
            break
    for other in range(size):
        if base[other] != base[vertex] or root_of(orbit, other) == root_of(orbit, vertex):
            continue
        if counters[WORK] > limit or stop[0]:
            return
        if _find_automorphism(graph, colours, vertex, other, limit, counters):
            limit += worth
            for moved in range(size):
                orbit[root_of(orbit, moved)] = root_of(orbit, colours.image[moved])


@subroutine
def _mix(value: int) -> int:
    value = (value ^ (value >> 29)) * 0x2545F4914F6CDD1D + 0x1B873593
    return value ^ (value >> 32)


@subroutine
def _refine(graph: Remainder, colour: Array, counters: Array) -> None:
    """One round. It may work in place, since no two vertices of a side are neighbours."""
    size = graph.sides[2]
    for vertex in range(size):
        total = 31 * colour[vertex]
        for entry in range(graph.starts[vertex], graph.starts[vertex + 1]):
            total += colour[graph.neighbours[entry]]
        colour[vertex] = _mix(_mix(total))
    counters[WORK] += 2 * size + graph.starts[size] // 2


@subroutine
def _slot(colours: Colours, key: int) -> int:
    """The place of a key in a hash table whose free places have the value 0."""
    keys, mask = colours.keys, colours.slots - 1
    slot = key & mask
    while colours.values[slot] and keys[slot] != key:
        slot = (slot + 1) & mask
    keys[slot] = key
    return slot


@subroutine
def _count_classes(colours: Colours, colour: Array, size: int) -> int:
    """The number of colours. The table is left with the size of each class."""
    counts, classes = colours.values, 0
    for slot in range(colours.slots):
        counts[slot] = 0
    for vertex in range(size):
        slot = _slot(colours, colour[vertex])
        classes += counts[slot] == 0
        counts[slot] += 1
    return classes


@subroutine
def _find_automorphism(
    graph: Remainder, colours: Colours, source: int, target: int, limit: int, counters: Array
) -> bool:
    """Single out one pair after another, without backtracking, until a guess holds."""
    size, left, right = graph.sides[2], colours.left, colours.right
    for vertex in range(size):
        left[vertex] = right[vertex] = colours.base[vertex]
    while counters[WORK] <= limit:
        left[source] = right[target] = _mix(left[source] + 1)
        classes = 0
        for _ in range(_MOST_ROUNDS):
            _refine(graph, left, counters)
            _refine(graph, right, counters)
            if left[source] != right[target]:
                return False
            before, classes = classes, _count_classes(colours, left, size)
            if classes == before:
                break
        source, target = _ambiguous_pair(colours, size)
        if _guess(graph, colours) and _is_automorphism(graph, colours):
            return True
        if target < 0:
            return False
    return False


@subroutine
def _ambiguous_pair(colours: Colours, size: int) -> tuple[int, int]:
    """A vertex whose left colour is shared, and a possible image; both moved ones if possible."""
    left, right, counts = colours.left, colours.right, colours.values
    source = target = -1
    for vertex in range(size):
        better = source < 0 or (left[source] == right[source] and left[vertex] != right[vertex])
        if better and counts[_slot(colours, left[vertex])] > 1:
            source = vertex
    for vertex in range(size if source >= 0 else 0):
        better = target < 0 or (left[target] == right[target] and left[vertex] != right[vertex])
        if better and right[vertex] == left[source]:
            target = vertex
    return source, target


@subroutine
def _signature(graph: Remainder, colours: Colours, colour: Array, vertex: int) -> int:
    """A vertex's colour together with its neighbours that stay in place."""
    total: int = colour[vertex]
    for entry in range(graph.starts[vertex], graph.starts[vertex + 1]):
        other = graph.neighbours[entry]
        if colours.left[other] == colours.right[other]:
            total += _mix(_mix(other))
    return total


@subroutine
def _guess(graph: Remainder, colours: Colours) -> bool:
    """A permutation that fixes each vertex whose two colours agree, and pairs the rest in order."""
    size, left, right = graph.sides[2], colours.left, colours.right
    heads = colours.values
    for slot in range(colours.slots):
        heads[slot] = 0
    for vertex in range(size - 1, -1, -1):
        if left[vertex] != right[vertex]:
            slot = _slot(colours, _signature(graph, colours, right, vertex))
            colours.chain[vertex] = heads[slot] or -1
            heads[slot] = vertex + 1
    for vertex in range(size):
        colours.image[vertex] = vertex
        if left[vertex] != right[vertex]:
            slot = _slot(colours, _signature(graph, colours, left, vertex))
            if heads[slot] <= 0:
                return False
            colours.image[vertex] = heads[slot] - 1
            heads[slot] = colours.chain[heads[slot] - 1]
    return True


@subroutine
def _is_automorphism(graph: Remainder, colours: Colours) -> bool:
    """Whether the permutation keeps sides, domains and edges."""
    starts, neighbours, image, mark = graph.starts, graph.neighbours, colours.image, colours.mark
    for vertex in range(graph.sides[2]):
        mark[vertex] = -1
    for vertex in range(graph.sides[2]):
        other = image[vertex]
        same_side = (vertex < graph.sides[1]) == (other < graph.sides[1])
        if not same_side or graph.domain[vertex] != graph.domain[other]:
            return False
        if other != vertex:
            for entry in range(starts[other], starts[other + 1]):
                mark[neighbours[entry]] = vertex
            for entry in range(starts[vertex], starts[vertex + 1]):
                if mark[image[neighbours[entry]]] != vertex:
                    return False
    return True
