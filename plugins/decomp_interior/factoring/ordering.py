"""A fill-reducing order of a block's nodes, by approximate minimum fill.

The quotient graph and the bound on degrees are those of Amestoy, Davis and Duff (1996). The score
is the mean local fill of Rothberg and Eisenstat (1998). Nodes that come last anyway, the border's
and the very dense ones, are not in the graph: each node has a bit set of those that it reaches.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_toolkit.arrays import Ints
from decomp_toolkit.compiling import in_place, inlined, subroutine
from decomp_toolkit.compiling.pointers import as_pointers

_DENSE = 5.0
"""A node with this many times √n neighbours comes last, since updating it takes quadratic time."""
_MOST_WORDS = 16
"""Of a bit set. Beyond that, late nodes share bits, which costs some accuracy and saves time."""
_EXACT_SCORES = 256
"""Larger fills are told apart only by their square root, which keeps the buckets few."""
_NONE = -1
_wide: Any = np.int64
"""A helper is compiled once for each type of its arguments, so nodes are widened when read."""
_DONE, _OUT_OF_ROOM, _TOO_COSTLY = range(3)


class TooCostly(Exception):
    """Factoring would take more arithmetic than is allowed."""


class _Graph(NamedTuple):
    """An eliminated node is an element: the clique of the nodes in its list."""

    lists: Any
    """For each node, its elements and then its neighbours. New elements go at the end."""
    start: Any
    length: Any
    elements: Any
    weight: Any
    """How many nodes this one stands for: 0 once it is gone, negated while in the new element."""
    degree: Any
    stamp: Any
    """For an element, the clock plus its weight outside the new element; 0 once absorbed."""
    late: Any
    late_count: Any
    score: Any
    bucket: Any
    following: Any
    preceding: Any
    twins: Any
    """The first node with each checksum; `following` has the others."""
    next_member: Any
    last_member: Any
    order: Any


def fill_reducing_order(pattern: sp.csr_array, own: int, most_flops: float) -> Ints:
    """An order of the first `own` nodes of a symmetric pattern, if the others come after them."""
    size, degrees = pattern.shape[0], np.diff(pattern.indptr)
    is_late = degrees > max(_DENSE * math.sqrt(size), 10 * pattern.nnz / max(size, 1))
    is_late[own:] = True
    late = np.flatnonzero(is_late)
    words = min(-(-len(late) // 64), _MOST_WORDS)
    bits = np.full(size, _NONE, np.int32)
    bits[late] = np.arange(len(late)) % max(64 * words, 1)
    room, outcome = 2 * pattern.nnz + 20 * size, _OUT_OF_ROOM
    while outcome == _OUT_OF_ROOM:
        graph = _empty_graph(size, words, room)
        outcome = _order(graph, pattern.indptr, pattern.indices, bits, words, float(most_flops))
        room *= 4
    if outcome == _TOO_COSTLY:
        raise TooCostly
    return np.concatenate([graph.order[: size - len(late)], late[late < own]], dtype=np.int32)


def _empty_graph(size: int, words: int, room: int) -> _Graph:
    arrays: dict[str, Any] = {name: np.zeros(size, np.int32) for name in _Graph._fields}
    arrays |= {name: np.full(size, _NONE, np.int32) for name in ("twins", "next_member")}
    arrays |= {
        "lists": np.empty(room, np.int32),
        "start": np.zeros(size, np.int64),
        "stamp": np.ones(size, np.int64),
        "late": np.zeros(size * words, np.uint64),
        "bucket": np.full(2 * size + _EXACT_SCORES + 1, _NONE, np.int32),
    }
    return _Graph(**arrays)


@in_place
def _order(arrays: _Graph, starts: Any, nodes: Any, bits: Any, words: int, most: float) -> int:
    graph, size = as_pointers(arrays), len(bits)
    used, left = _fill_graph(graph, starts, nodes, bits, words)
    least, placed, clock, flops = 0, 0, 2, 0.0
    while placed < left:
        while graph.bucket[least] == _NONE:
            least += 1
        pivot = _wide(graph.bucket[least])
        if used + size > len(arrays.lists):
            return _OUT_OF_ROOM
        _form_element(graph, pivot, used)
        _measure_overlaps(graph, pivot, clock)
        _update_lists(graph, pivot, clock, words, size)
        clock = _merge_twins(graph, pivot, clock + size + 1, words)
        member = pivot
        while member != _NONE:
            graph.order[placed] = member
            placed += 1
            flops += float(graph.degree[pivot] + graph.late_count[pivot]) ** 2
            member = graph.next_member[member]
        if flops > most:
            return _TOO_COSTLY
        least = _rescore(graph, pivot, left - placed, least)
        used += graph.length[pivot]
    return _DONE


@subroutine
def _fill_graph(graph: _Graph, starts: Any, nodes: Any, bits: Any, words: int) -> tuple[int, int]:
    used, count = 0, 0
    for node in range(len(bits) - 1, -1, -1):
        if bits[node] != _NONE:
            continue
        graph.start[node] = used
        for at in range(starts[node], starts[node + 1]):
            bit = bits[nodes[at]]
            if bit != _NONE:
                graph.late[node * words + bit // 64] |= np.uint64(1) << np.uint64(bit % 64)
            elif nodes[at] != node:
                graph.lists[used] = nodes[at]
                used += 1
        graph.length[node] = graph.degree[node] = used - graph.start[node]
        graph.weight[node], graph.last_member[node] = 1, node
        _inherit_late(graph, node, node, words)
        _enqueue(graph, node, 0)
        count += 1
    return used, count


@subroutine
def _form_element(graph: _Graph, pivot: int, used: int) -> None:
    """Its list is the union of the pivot's neighbours and elements, which it absorbs."""
    _dequeue(graph, pivot)
    graph.weight[pivot] = 0
    end, total, first, elements = used, 0, graph.start[pivot], graph.elements[pivot]
    for source in range(elements + 1):
        begin, stop = first + elements, first + graph.length[pivot]
        if source < elements:
            element = graph.lists[first + source]
            begin, stop = graph.start[element], graph.start[element] + graph.length[element]
            graph.stamp[element] = 0
        for at in range(begin, stop):
            node = _wide(graph.lists[at])
            if graph.weight[node] > 0:
                total += graph.weight[node]
                graph.weight[node] *= -1
                graph.lists[end] = node
                end += 1
                _dequeue(graph, node)
    graph.start[pivot], graph.length[pivot], graph.degree[pivot] = used, end - used, total


@subroutine
def _measure_overlaps(graph: _Graph, pivot: int, clock: int) -> None:
    for member in range(graph.start[pivot], graph.start[pivot] + graph.length[pivot]):
        node = graph.lists[member]
        for at in range(graph.start[node], graph.start[node] + graph.elements[node]):
            element = graph.lists[at]
            if graph.stamp[element] >= clock:
                graph.stamp[element] += graph.weight[node]
            elif graph.stamp[element]:
                graph.stamp[element] = clock + graph.degree[element] + graph.weight[node]


@subroutine
def _update_lists(graph: _Graph, pivot: int, clock: int, words: int, size: int) -> None:
    """Drop what the new element covers, and bound each member's degree outside it."""
    lists = graph.lists
    for member in range(graph.start[pivot], graph.start[pivot] + graph.length[pivot]):
        node = _wide(lists[member])
        first = end = graph.start[node]
        outside, checksum = 0, 0
        for at in range(first, first + graph.elements[node]):
            element = lists[at]
            if graph.stamp[element] > clock:
                outside += graph.stamp[element] - clock
                checksum += element
                lists[end] = element
                end += 1
            else:
                graph.stamp[element] = 0
        middle = end
        for at in range(first + graph.elements[node], first + graph.length[node]):
            if graph.weight[lists[at]] > 0:
                outside += graph.weight[lists[at]]
                checksum += lists[at]
                lists[end] = lists[at]
                end += 1
        _inherit_late(graph, node, pivot, words)
        if end == first and graph.late_count[node] == graph.late_count[pivot]:
            graph.degree[pivot] += graph.weight[node]  # it causes no fill, so it goes now
            _adopt(graph, pivot, node)
            continue
        # The pivot or one of its elements has left the list, so there is room for one more.
        lists[end] = lists[middle]
        lists[middle] = pivot
        graph.elements[node], graph.length[node] = middle - first + 1, end - first + 1
        graph.degree[node] = min(graph.degree[node], outside)
        graph.score[node] = slot = checksum % size
        graph.following[node], graph.twins[slot] = graph.twins[slot], node


@subroutine
def _merge_twins(graph: _Graph, pivot: int, clock: int, words: int) -> int:
    """Members with the same lists become one node. Returns the clock."""
    for member in range(graph.start[pivot], graph.start[pivot] + graph.length[pivot]):
        if not graph.weight[graph.lists[member]]:
            continue
        slot = graph.score[graph.lists[member]]
        node, graph.twins[slot] = _wide(graph.twins[slot]), _NONE
        while node != _NONE and graph.following[node] != _NONE:
            if graph.weight[node]:
                for at in range(graph.start[node], graph.start[node] + graph.length[node]):
                    graph.stamp[graph.lists[at]] = clock
                other = _wide(graph.following[node])
                while other != _NONE:
                    if graph.weight[other] and _is_twin(graph, node, other, clock, words):
                        graph.weight[node] += graph.weight[other]
                        _adopt(graph, node, other)
                    other = graph.following[other]
                clock += 1
            node = graph.following[node]
    return clock


@inlined
def _is_twin(graph: _Graph, node: int, other: int, clock: int, words: int) -> bool:
    if graph.length[node] != graph.length[other]:
        return False
    for word in range(words):
        if graph.late[node * words + word] != graph.late[other * words + word]:
            return False
    at, end = graph.start[other], graph.start[other] + graph.length[other]
    while at < end and graph.stamp[graph.lists[at]] == clock:
        at += 1
    return bool(at == end)


@subroutine
def _rescore(graph: _Graph, pivot: int, left: int, least: int) -> int:
    """Queue the element's members again. Returns the least score."""
    first = end = graph.start[pivot]
    for member in range(first, first + graph.length[pivot]):
        node = _wide(graph.lists[member])
        weight = -graph.weight[node]
        if weight > 0:
            inside = graph.degree[pivot] - weight
            graph.weight[node] = weight
            graph.degree[node] = min(graph.degree[node] + inside, left - weight)
            least = min(least, _enqueue(graph, node, inside + graph.late_count[pivot]))
            graph.lists[end] = node
            end += 1
    graph.length[pivot] = end - first
    return least


@subroutine
def _enqueue(graph: _Graph, node: int, clique: int) -> int:
    """The score is the pairs of its neighbours, less those of a clique among them, per node."""
    degree = graph.degree[node] + graph.late_count[node]
    score = max(degree * (degree + 1) - clique * (clique - 1), 0) // (2 * graph.weight[node])
    if score > _EXACT_SCORES:
        score = _EXACT_SCORES + int(math.sqrt(2.0 * (score - _EXACT_SCORES)))
    first = graph.bucket[score]
    graph.score[node], graph.following[node], graph.preceding[node] = score, first, _NONE
    if first != _NONE:
        graph.preceding[first] = node
    graph.bucket[score] = node
    return int(score)


@inlined
def _dequeue(graph: _Graph, node: int) -> None:
    before, after = graph.preceding[node], graph.following[node]
    if after != _NONE:
        graph.preceding[after] = before
    if before != _NONE:
        graph.following[before] = after
    else:
        graph.bucket[graph.score[node]] = after


@inlined
def _adopt(graph: _Graph, leader: int, node: int) -> None:
    graph.next_member[graph.last_member[leader]] = node
    graph.last_member[leader], graph.weight[node] = graph.last_member[node], 0


@subroutine
def _inherit_late(graph: _Graph, node: int, source: int, words: int) -> None:
    count = 0
    for word in range(words):
        graph.late[node * words + word] |= graph.late[source * words + word]
        bits = graph.late[node * words + word]
        while bits:  # LLVM makes one instruction of this loop
            bits &= bits - np.uint64(1)
            count += 1
    graph.late_count[node] = count
