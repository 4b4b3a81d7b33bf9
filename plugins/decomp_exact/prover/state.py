"""The arrays of one search. Compiled code sees each as a bare pointer.

Lines are numbered rows first. A side is 0 for rows and 1 for columns. A label is 0 for the border
or a block from 1, and a domain is a bit set of labels. A line with one label left is decided.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp_framework import Problem

Array = NDArray[Any]

MOST_BLOCKS = 61  # a domain is a signed 64-bit number
MOST_LEADERS = 4  # blocks that get a turn at routing their flow first
IN_BORDER = 1

# The places in `Node.counters`.
TRAIL = 0  # entries on the trail
PROPAGATED = 1  # those whose neighbours have been told
FAILED = 2  # 1 once a domain is empty
BUDGET = 3  # the largest border that is still of interest
ALLOWANCE = 4  # how many undecided lines may yet join the border
OPENED = 5  # blocks that a branch has named; the others are interchangeable
DEPTH = 6
FLOOR = 7  # the branches below this depth are another search's to take back
NODES = 8
WORK = 9  # about the number of lines and nonzeros visited
NEXT_LINE = 10  # a line to branch on without another bound, or −1
NEXT_LABEL = 11  # the label to try on it, if it still has that one
CREDIT = 12  # from here on, for each attempt at a bound: how well it has paid lately


class Instance(NamedTuple):
    """The problem, which all searches share."""

    starts: Array
    neighbours: Array
    sides: Array
    """The lines of side s are `sides[s]` up to `sides[s + 1]`."""
    blocks: int
    least: Array
    most: Array
    may_border: Array
    longest: Array
    """The most neighbours that a line of each side has."""


class Node(NamedTuple):
    """One node of the search, with the trail that leads back to its ancestors."""

    domain: Array
    trail_line: Array
    trail_domain: Array
    decided: Array
    """At 2 × label + side, the number of decided lines as of the last `propagate`."""
    allowance: Array
    """How many undecided lines of each side may yet join the border."""
    counters: Array


class Branches(NamedTuple):
    """The choice made at each depth, and the counters just before it."""

    line: Array
    label: Array
    trail: Array
    opened: Array
    work: Array


class Remainder(NamedTuple):
    """The undecided lines and the nonzeros that can still clash, as a graph in CSR form."""

    sides: Array
    line: Array
    vertex: Array
    domain: Array
    starts: Array
    neighbours: Array
    mate: Array
    """For each entry of `neighbours`, the entry of the same edge at its other end."""
    filled: Array


class Flow(NamedTuple):
    """One commodity, which may be rerouted as it grows."""

    sources: Array
    """Their number, then the vertices."""
    demand: Array
    """What each entrance and exit can still absorb."""
    through: Array
    arrived: Array
    """For each entry of a vertex, the flow that comes in from that neighbour."""
    entered: Array
    """The sum of `arrived` over each vertex."""


class Network(NamedTuple):
    """The capacity that all commodities share, and room for the algorithm."""

    spare: Array
    saved: Array
    """`spare` before the last rise of a price."""
    level: Array
    queue: Array
    cursor: Array
    offered: Array
    used: Array


class Colours(NamedTuple):
    """Room for finding symmetries. `left` and `right` colour the two ends of a mapping."""

    base: Array
    left: Array
    right: Array
    mark: Array
    image: Array
    chain: Array
    orbit: Array
    """A union-find forest of the orbits found."""
    keys: Array
    values: Array
    slots: int
    """The size of the hash table `keys`, `values`: a power of two."""


class Filling(NamedTuple):
    """The labels of a leaf, and room for finding them."""

    label: Array
    load: Array
    mover: Array


class SearchState(NamedTuple):
    """All that one lane of a search reads and writes."""

    instance: Instance
    node: Node
    branches: Branches
    graph: Remainder
    network: Network
    leading: Flow
    other: Flow
    colours: Colours
    filling: Filling


def instance_of(problem: Problem, blocks: int) -> Instance:
    """The problem as the arrays that the search reads."""
    matrix, load, form = problem.matrix, problem.load, problem.form
    return Instance(
        *matrix.adjacency(),
        _longs(0, matrix.rows, sum(matrix.shape)),
        blocks,
        _longs(load.min_rows, load.min_columns),
        _longs(load.max_rows, load.max_columns),
        _longs(form.has_border_rows, form.has_border_columns),
        _longs(matrix.row_lengths.max(initial=0), matrix.column_lengths.max(initial=0)),
    )


def root_state(instance: Instance, budget: int) -> SearchState:
    """A lane at the root of the tree, where every line may still take every label."""
    lines, entries, labels = int(instance.sides[2]), len(instance.neighbours), instance.blocks + 1
    domain = np.repeat((1 << labels) - 2 + instance.may_border, np.diff(instance.sides))
    changes, points, slots = lines * instance.blocks, 2 * lines + 1, 2 << lines.bit_length()
    node = Node(domain, _ints(changes), *_zeros(changes, 2 * labels, 2, CREDIT + MOST_LEADERS + 1))
    node.counters[BUDGET], node.counters[NEXT_LINE] = budget, -1
    graph = Remainder._make(
        [*_zeros(3, lines, lines, lines, lines + 1), _ints(entries), _ints(entries), *_zeros(lines)]
    )
    return SearchState(
        instance,
        node,
        Branches(*_zeros(*[lines + 1] * 5)),
        graph,
        Network._make([*_zeros(lines, lines), _ints(points), *_zeros(*[points] * 4)]),
        Flow(*_zeros(lines + 1, points, lines, entries, lines)),
        Flow(*_zeros(lines + 1, points, lines, entries, lines)),
        Colours._make([*_zeros(*[lines] * 7, slots, slots), slots]),
        Filling(*_zeros(lines, labels, labels)),
    )


def _longs(*values: int) -> Array:
    return np.array(values, dtype=np.int64)


def _ints(size: int) -> Array:
    return np.zeros(size, dtype=np.int32)


def _zeros(*sizes: int) -> list[Array]:
    return [np.zeros(size, dtype=np.int64) for size in sizes]
