"""Hypergraphs of ever larger cells. A cell is a group of nonzeros that stays in one block."""

from typing import NamedTuple

import numpy as np

from decomp_framework import BORDER, compiled

from .goal import Floats, Graph, Ints, Longs
from .rng import below

# Of a large net only a window of pins is rated, which keeps a pass linear in the pins.
# It narrows for a cell in many nets, towards `_VISITS` pins in all.
_WINDOW, _LEAST_WINDOW, _VISITS = 24, 8, 480
_WEAK = 0.1
_MOST_SHRINKING = 2.5


class Level(NamedTuple):
    """Cells and nets, each with the rows and columns that it stands for.

    A line whose nonzeros are all in one cell counts towards that cell; any other is in a net.
    """

    cell_starts: Ints
    cell_nets: Ints
    cell_lines: Ints
    net_starts: Ints
    pins: Ints
    net_lines: Ints


@compiled
def owners(graph: Graph, rank: Floats) -> tuple[Ints, Ints]:
    """Give each nonzero to the one of its two lines with the lower rank, the column on a tie.

    Returns the cell of each entry of `graph.neighbours`, and the line that each cell belongs to.
    """
    starts, neighbours, _ = graph
    cell_of, line_of = np.full(len(rank), -1, dtype=np.int32), np.empty(len(rank), dtype=np.int32)
    entry_cells, cells = np.empty(len(neighbours), dtype=np.int32), 0
    for line in range(len(rank)):
        for at in range(starts[line], starts[line + 1]):
            row, column = min(line, neighbours[at]), max(line, neighbours[at])
            owner = row if rank[row] < rank[column] else column
            if cell_of[owner] < 0:
                cell_of[owner], line_of[cells] = cells, owner
                cells += 1
            entry_cells[at] = cell_of[owner]
    return entry_cells, line_of[:cells].copy()


@compiled
def line_labels(graph: Graph, entry_cells: Ints, cell_labels: Ints) -> Ints:
    """The block that all of a line's nonzeros are in, or the border. Empty lines get block 0."""
    starts = graph.starts
    labels = np.zeros(len(starts) - 1, dtype=np.int32)
    for line in range(len(labels)):
        for at in range(starts[line], starts[line + 1]):
            label = cell_labels[entry_cells[at]]
            if at > starts[line] and label != labels[line]:
                labels[line] = BORDER
                break
            labels[line] = label
    return labels


@compiled
def contract(
    net_starts: Ints, pins: Ints, net_lines: Ints, cell_lines: Ints, merged: Ints, cells: int
) -> Level:
    """The level in which cell `c` has become `merged[c]`. Nets with the same cells become one."""
    count = len(net_starts) - 1
    new_cell_lines, new_net_lines = np.zeros((cells, 2), np.int32), np.zeros((count, 2), np.int32)
    for cell in range(len(merged)):
        for side in range(2):
            new_cell_lines[merged[cell], side] += cell_lines[cell, side]
    new_starts, new_pins = np.zeros(count + 1, dtype=np.int32), np.empty(len(pins), dtype=np.int32)
    seen, cell_starts = np.full(cells, -1, dtype=np.int32), np.zeros(cells + 2, dtype=np.int32)
    slots = 2 * count + 1
    table, keys = np.full(slots, -1, dtype=np.int32), np.empty(count, dtype=np.uint64)
    nets = 0
    for net in range(count):
        first = end = new_starts[nets]
        key = np.uint64(0)
        for at in range(net_starts[net], net_starts[net + 1]):
            cell = merged[pins[at]]
            if seen[cell] != net:
                seen[cell], new_pins[end] = net, cell
                end += 1
                code = np.uint64(cell + 1) * np.uint64(0x9E3779B97F4A7C15)
                key += (code ^ (code >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9) ^ code
        if end == first + 1:
            for side in range(2):
                new_cell_lines[new_pins[first], side] += net_lines[net, side]
        elif end > first:
            slot = np.int64(key >> np.uint64(20)) % slots
            while table[slot] >= 0 and keys[table[slot]] != key:
                slot = (slot + 1) % slots
            if table[slot] < 0:
                table[slot], keys[nets], new_starts[nets + 1] = nets, key, end
                nets += 1
                for at in range(first, end):
                    cell_starts[new_pins[at] + 2] += 1
            for side in range(2):
                new_net_lines[table[slot], side] += net_lines[net, side]
    for cell in range(cells):
        cell_starts[cell + 2] += cell_starts[cell + 1]
    cell_nets = np.empty(new_starts[nets], dtype=np.int32)
    for net in range(nets):
        for at in range(new_starts[net], new_starts[net + 1]):
            cell_nets[cell_starts[new_pins[at] + 1]] = net
            cell_starts[new_pins[at] + 1] += 1
    return Level(
        cell_starts[: cells + 1],
        cell_nets,
        new_cell_lines,
        new_starts[: nets + 1].copy(),
        new_pins[: new_starts[nets]].copy(),
        new_net_lines[:nets].copy(),
    )


@compiled
def masses(level: Level, scale: Floats) -> Floats:
    """The share of a block that each cell would fill; a net is divided among its cells."""
    cell_starts, cell_nets, cell_lines, net_starts, _, net_lines = level
    mass = np.zeros(len(cell_lines))
    for cell in range(len(mass)):
        mass[cell] = cell_lines[cell, 0] * scale[0] + cell_lines[cell, 1] * scale[1]
        for at in range(cell_starts[cell], cell_starts[cell + 1]):
            net = cell_nets[at]
            lines = net_lines[net, 0] * scale[0] + net_lines[net, 1] * scale[1]
            mass[cell] += lines / (net_starts[net + 1] - net_starts[net])
    return mass


@compiled
def cluster(
    level: Level,
    order: Longs,
    mass: Floats,
    most: float,
    families: Longs,
    prices: Floats,
    penalty: float,
    seed: int,
) -> tuple[Ints, int]:
    """Join each cell to the cluster of its family that it is most tightly bound to.

    `penalty`, ½ or 1, is the power of a cluster's mass that its rating is divided by.
    """
    cell_starts, cell_nets, _, net_starts, pins, net_lines = level
    cells, state = len(mass), np.uint64(seed)
    leader, weight = np.arange(cells, dtype=np.int32), mass.copy()
    taken = np.zeros(cells, dtype=np.bool_)
    rating, rated = np.zeros(cells, dtype=np.float32), np.empty(cells, dtype=np.int32)
    bonds = np.empty(len(net_lines), dtype=np.float32)
    for net in range(len(bonds)):
        worth = net_lines[net, 0] * prices[0] + net_lines[net, 1] * prices[1]
        bonds[net] = worth / (net_starts[net + 1] - net_starts[net] - 1)
    clusters = cells
    for cell in order:
        if taken[cell]:
            continue
        begin, end = cell_starts[cell], cell_starts[cell + 1]
        window = min(max(_VISITS // max(end - begin, 1), _LEAST_WINDOW), _WINDOW)
        weak = 0.0
        for edge in range(begin, end):
            weak = max(weak, _WEAK * bonds[cell_nets[edge]])
        choice, top, skipped = -1, 0.0, True
        # Large nets that are weak beside the cell's others count only if those offer no partner.
        while choice < 0 and skipped:
            size, skipped = 0, False
            for edge in range(begin, end):
                net = cell_nets[edge]
                first, span = net_starts[net], net_starts[net + 1] - net_starts[net]
                if span > window:
                    if bonds[net] < weak:
                        skipped = True
                        continue
                    state, offset = below(state, span - window + 1)
                    first, span = first + offset, window
                for at in range(first, first + span):
                    other = leader[pins[at]]
                    if rating[other] == 0:
                        rated[size] = other
                        size += 1
                    rating[other] += bonds[net]
            weak = 0.0
            for at in range(size):
                other = rated[at]
                bond, rating[other] = rating[other], 0.0
                if other == cell or families[other] != families[cell]:
                    continue
                if weight[other] + weight[cell] <= most:
                    state, noise = below(state, 1000)
                    score = bond * (1 + 1e-5 * noise + 0.02 * (not taken[other]))
                    score /= weight[other] if penalty == 1 else np.sqrt(weight[other])
                    if score > top:
                        choice, top = other, score
        if choice >= 0:
            leader[cell], taken[cell], taken[choice] = choice, True, True
            weight[choice] += weight[cell]
            clusters -= 1
            if clusters * _MOST_SHRINKING < cells:
                break
    merged, clusters = np.full(cells, -1, dtype=np.int32), 0
    for cell in range(cells):
        if merged[leader[cell]] < 0:
            merged[leader[cell]] = clusters
            clusters += 1
        merged[cell] = merged[leader[cell]]
    return merged, clusters


@compiled
def pack(level: Level, order: Longs, mass: Floats, blocks: int, room: float) -> Ints:
    """Put each cell in the block with room that it is most bound to, else in the emptiest."""
    cell_starts, cell_nets, _, net_starts, _, net_lines = level
    labels = np.empty(len(mass), dtype=np.int32)
    filled, bonds = np.zeros(blocks), np.zeros(blocks)
    net_block = np.full(len(net_lines), -2, dtype=np.int32)
    for cell in order:
        emptiest = 0
        for block in range(blocks):
            bonds[block] = 0.0
            if filled[block] < filled[emptiest]:
                emptiest = block
        choice = emptiest
        for at in range(cell_starts[cell], cell_starts[cell + 1]):
            net = cell_nets[at]
            block = net_block[net]
            if block >= 0 and filled[block] + mass[cell] <= room:
                size = net_starts[net + 1] - net_starts[net]
                bonds[block] += (net_lines[net, 0] + net_lines[net, 1]) / size
                if bonds[block] > bonds[choice]:
                    choice = block
        labels[cell] = choice
        filled[choice] += mass[cell]
        for at in range(cell_starts[cell], cell_starts[cell + 1]):
            net = cell_nets[at]
            net_block[net] = choice if net_block[net] in (-2, choice) else BORDER
    return labels
