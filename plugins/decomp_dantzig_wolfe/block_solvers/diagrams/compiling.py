"""Builds a diagram from the top down, and merges its equal nodes from the bottom up.

A node's state is the activity of each row that has columns on both sides of its layer. A state
that cannot be completed is dropped, and a row that can no longer bind gets one fixed activity.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp_toolkit.arrays import Ints
from decomp_toolkit.compiling import in_place, inlined

from ... import work
from .integer_form import IntegerForm

Nodes = NDArray[np.uint32]

DEAD = 0
"""The node of no path. Arcs that do not exist lead there."""
TERMINAL = 1
_WORD_BITS = 63
_MOST_WORDS = 24
_MOST_ARCS = 10_000_000
"""Before equal nodes are merged. Each takes 4 bytes, and the states a few times that."""
_AHEAD = 0.2
"""A layer is expected to stay as wide for this share of the rest. Higher, it gives up sooner."""
_MIXER = 0x2545F4914F6CDD1D


class Diagram(NamedTuple):
    """In layer j, value v of node i leads to `heads[first_arc[j] + v * widths[j] + i]`.

    That node has the number `first_node[j] + i`. Values count from the column's lower bound.
    """

    sizes: Ints
    """The number of values of each layer's column."""
    widths: Ints
    first_node: Ints
    first_arc: Ints
    heads: Nodes

    @property
    def nodes(self) -> int:
        return int(self.widths.sum()) + 2


class _Steps(NamedTuple):
    """What each nonzero does to a state, layer by layer. All terms are shifted to be at least 0."""

    starts: Ints
    word: Ints
    shift: Ints
    mask: Ints
    """Where the row's activity lies in the state."""
    base: Ints
    slope: Ints
    """The term is base + slope × value."""
    needed: Ints
    allowed: Ints
    """Outside these, the activity cannot be completed."""
    safe_from: Ints
    safe_to: Ints
    resting: Ints
    """Between those two, the row can no longer bind, and its activity becomes this."""


def compiled(form: IntegerForm, order: Ints, allowed: float) -> tuple[Diagram | None, float]:
    """The diagram with the columns in this order, unless it needs more work; and the work done."""
    steps, words = _steps(form, order)
    if words > _MOST_WORDS:
        return None, 0.0
    per_arc = work.PER_NEW_ARC + work.PER_STATE_WORD * words
    most_arcs = int(min(allowed / per_arc, _MOST_ARCS))
    sizes = (form.upper - form.lower + 1)[order]
    widths, first_node, first_arc = np.zeros((3, len(order)), np.int64)
    raw = Diagram(sizes, widths, first_node, first_arc, np.empty(most_arcs, np.uint32))
    if steps is None:
        return reduced(raw), 0.0
    most_width = most_arcs // 8 + 8
    states = np.empty((2, most_width, words), np.int64)
    states[0, 0] = 0
    made = _expand(steps, raw, states, np.empty(4 * most_width + 4, np.int64))
    return reduced(raw) if made >= 0 else None, per_arc * abs(made)


def reduced(diagram: Diagram) -> Diagram:
    """Without nodes that reach no terminal, and with equal ones merged. Its input is spoilt."""
    widths, first_node, first_arc = np.zeros((3, len(diagram.sizes)), np.int64)
    heads = np.empty(int(diagram.sizes @ diagram.widths), np.uint32)
    merged = Diagram(diagram.sizes, widths, first_node, first_arc, heads)
    table = np.empty(4 * int(diagram.widths.max()) + 4, np.int64)
    arcs = _merge(diagram, merged, np.zeros(diagram.nodes, np.uint32), table)
    return merged._replace(heads=heads[:arcs].copy())


def _steps(form: IntegerForm, order: Ints) -> tuple[_Steps | None, int]:
    """None if some row cannot be kept at all. The second is the number of words in a state."""
    a, lower, upper = form.a[:, order], form.lower[order], form.upper[order]
    least_terms, spans = np.minimum(a * lower, a * upper), abs(a) * (upper - lower)
    total = spans.sum(axis=1)
    least = np.maximum(form.least - least_terms.sum(axis=1), 0)
    most = np.minimum(form.most - least_terms.sum(axis=1), total)
    if (least > most).any():
        return None, 0
    spans[(least == 0) & (most == total)] = 0
    layer, row = np.nonzero(spans.T)
    ahead = (total[:, None] - spans.cumsum(axis=1))[row, layer]
    largest = np.where(most < total, most, least)
    word, shift, mask = _fields(row.tolist(), layer.tolist(), (ahead == 0).tolist(), largest)
    steps = _Steps(
        starts=np.searchsorted(layer, np.arange(len(order) + 1)),
        word=word[row],
        shift=shift[row],
        mask=mask[row],
        base=(a * lower - least_terms)[row, layer],
        slope=a[row, layer],
        needed=least[row] - ahead,
        allowed=most[row],
        safe_from=least[row],
        safe_to=most[row] - ahead,
        resting=np.where(ahead > 0, least[row], 0),
    )
    return steps, int(word.max(initial=0)) + 1


def _fields(rows: list[int], layers: list[int], is_last: list[bool], largest: Ints) -> Ints:
    """Each row's word, shift and mask in a state. A row takes the bits of one that has closed."""
    fields = np.zeros((3, len(largest)), np.int64)
    placed: dict[int, tuple[int, int, int]] = {}
    vacated: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
    word = shift = 0
    # Within a layer the closing rows come last, so that no field has two users at once.
    for _, closes, row in sorted(zip(layers, is_last, rows, strict=True)):
        if closes and row in placed:
            vacated[placed[row][2]].append(placed[row])
        elif not closes and row not in placed:
            bits = int(largest[row]).bit_length()
            mask = (1 << bits) - 1
            if not vacated[mask]:
                if shift + bits > _WORD_BITS:
                    word, shift = word + 1, 0
                vacated[mask].append((word, shift, mask))
                shift += bits
            fields[:, row] = placed[row] = vacated[mask].pop()
    return fields


@in_place
def _expand(steps: _Steps, diagram: Diagram, states: Ints, table: Ints) -> int:
    """The number of arcs made, negated if there is no room for all."""
    layers, words, most_width = len(diagram.sizes), states.shape[2], states.shape[1] - 1
    width, nodes, arcs = 1, TERMINAL + 1, 0
    for layer in range(layers):
        size, now, after = diagram.sizes[layer], states[layer % 2], states[1 - layer % 2]
        if arcs + width * (size + 2 * _AHEAD * (layers - layer - 1)) > len(diagram.heads):
            return -arcs - 1
        diagram.widths[layer], diagram.first_node[layer] = width, nodes
        diagram.first_arc[layer] = arcs
        nodes = nodes + width if layer < layers - 1 else TERMINAL
        slots, found = _cleared(table, min(size * width, most_width)), 0
        for value in range(size):
            for node in range(width):
                for word in range(words):
                    after[found, word] = now[node, word]
                head = DEAD
                if _advance(steps, layer, value, after, found):
                    equal = _first_equal(after, found, table, slots)
                    head = nodes + equal
                    if equal == found:
                        found += 1
                        if found == most_width:
                            return -arcs - 1
                diagram.heads[arcs] = head
                arcs += 1
        width = found
    return arcs


@inlined
def _advance(steps: _Steps, layer: int, value: int, states: Ints, node: int) -> bool:
    """Give the layer's column this value in a state. False if no point can follow."""
    for at in range(steps.starts[layer], steps.starts[layer + 1]):
        word, shift = steps.word[at], steps.shift[at]
        before = (states[node, word] >> shift) & steps.mask[at]
        activity = before + steps.base[at] + steps.slope[at] * value
        if activity < steps.needed[at] or activity > steps.allowed[at]:
            return False
        if steps.safe_from[at] <= activity <= steps.safe_to[at]:
            activity = steps.resting[at]
        states[node, word] ^= (before ^ activity) << shift
    return True


@inlined
def _cleared(table: Ints, entries: int) -> int:
    """Empty a hash table for so many entries, and return its size less one, as a mask."""
    slots = 2
    while slots < 2 * entries:
        slots *= 2
    for slot in range(slots):
        table[slot] = -1
    return slots - 1


@inlined
def _first_equal(states: Ints, node: int, table: Ints, slots: int) -> int:
    """The first state that equals this one. A new one is entered in the table."""
    key = 0
    for word in range(states.shape[1]):
        key = (key ^ (key >> 29) ^ states[node, word]) * _MIXER
    slot = (((key ^ (key >> 32)) * _MIXER) >> 32) & slots
    while table[slot] >= 0:
        difference = 0
        for word in range(states.shape[1]):
            difference |= states[table[slot], word] ^ states[node, word]
        if not difference:
            return int(table[slot])
        slot = (slot + 1) & slots
    table[slot] = node
    return node


@in_place
def _merge(old: Diagram, new: Diagram, renamed: Nodes, table: Ints) -> int:
    """Fill `new`, and return the number of its arcs."""
    renamed[TERMINAL] = TERMINAL
    nodes, arcs = TERMINAL + 1, 0
    for layer in range(len(old.sizes) - 1, -1, -1):
        size, width, first = old.sizes[layer], old.widths[layer], old.first_node[layer]
        heads = old.heads[old.first_arc[layer] : old.first_arc[layer] + size * width]
        for arc in range(len(heads)):
            heads[arc] = renamed[heads[arc]]
        slots, found = _cleared(table, width), 0
        for node in range(width):
            equal = _first_twin(heads, width, node, table, slots)
            if equal == node:
                renamed[first + node] = nodes + found
                found += 1
            elif equal >= 0:
                renamed[first + node] = renamed[first + equal]
        for node in range(width):
            if renamed[first + node] != DEAD:
                for value in range(size):
                    place = arcs + value * found + renamed[first + node] - nodes
                    new.heads[place] = heads[value * width + node]
        new.widths[layer], new.first_node[layer], new.first_arc[layer] = found, nodes, arcs
        nodes, arcs = nodes + found, arcs + size * found
    return arcs


@inlined
def _first_twin(heads: Nodes, width: int, node: int, table: Ints, slots: int) -> int:
    """The first node of the layer with the same arcs as this one; or −1 if it has none."""
    key, is_alive = 0, False
    for arc in range(node, len(heads), width):
        key = (key ^ (key >> 29) ^ np.int64(heads[arc])) * _MIXER  # type: ignore[assignment]
        is_alive |= heads[arc] != DEAD
    if not is_alive:
        return -1
    slot = (key >> 32) & slots
    while table[slot] >= 0:
        is_equal = True
        for arc in range(0, len(heads), width):
            is_equal &= heads[arc + table[slot]] == heads[arc + node]
        if is_equal:
            return int(table[slot])
        slot = (slot + 1) & slots
    table[slot] = node
    return node
