"""Hypergraphs of ever larger cells. A cell is a group of nonzeros that stays in one block."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp_framework import BORDER
from decomp_toolkit.compiling import in_place
from decomp_toolkit.structure.lines import LineGraph

from .goal import Floats, Ints, Longs
from .random_draws import below

# Of a large net only a window of pins is rated, which keeps a pass linear in the pins.
# It narrows for a cell in many nets, towards `_VISITS` pins in all.
_WINDOW, _LEAST_WINDOW, _VISITS = 24, 8, 480
# A large net below this share of a cell's strongest bond costs more to rate than it tells.
_WEAK = 0.1
# A level has at least one cell for so many of the last. More means fewer levels to improve on.
_MOST_SHRINKING = 2.5
# Among near ties a cell that is still single wins, which keeps the clusters even; then chance.
_SINGLE_BONUS, _NOISE_STEPS, _NOISE_STEP = 0.02, 1000, 1e-5
_UNTOUCHED = -2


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


class _Clusters(NamedTuple):
    """Each array has an entry for every cell. A cluster goes by the cell that leads it."""

    leader: Ints
    weight: Floats
    taken: NDArray[np.bool_]
    rating: NDArray[np.float32]
    rated: Ints


def owners(graph: LineGraph, rank: Floats) -> tuple[Ints, Ints]:
    """Give each nonzero to the one of its two lines with the lower rank, the column on a tie.

    Returns the cell of each entry of `graph.neighbours`, and the line that each cell belongs to.
    """
    cell_of, line_of = np.full((2, len(rank)), -1, dtype=np.int32)
    entry_cells = np.empty_like(graph.neighbours)
    return entry_cells, line_of[: _own(graph, rank, cell_of, line_of, entry_cells)].copy()


@in_place
def _own(graph: LineGraph, rank: Floats, cell_of: Ints, line_of: Ints, entry_cells: Ints) -> int:
    starts, neighbours, _ = graph
    cells = 0
    for line in range(len(rank)):
        for at in range(starts[line], starts[line + 1]):
            row, column = min(line, neighbours[at]), max(line, neighbours[at])
            owner = row if rank[row] < rank[column] else column
            if cell_of[owner] < 0:
                cell_of[owner], line_of[cells] = cells, owner
                cells += 1
            entry_cells[at] = cell_of[owner]
    return cells


def line_labels(graph: LineGraph, entry_cells: Ints, cell_labels: Ints) -> Ints:
    """The block that all of a line's nonzeros are in, or the border. Empty lines get block 0."""
    labels = np.zeros(len(graph.starts) - 1, dtype=np.int32)
    _label_lines(graph.starts, entry_cells, cell_labels, labels)
    return labels


@in_place
def _label_lines(starts: Ints, entry_cells: Ints, cell_labels: Ints, labels: Ints) -> None:
    for line in range(len(labels)):
        for at in range(starts[line], starts[line + 1]):
            label = cell_labels[entry_cells[at]]
            if at > starts[line] and label != labels[line]:
                labels[line] = BORDER
                break
            labels[line] = label


def contract(
    net_starts: Ints, pins: Ints, net_lines: Ints, cell_lines: Ints, merged: Ints, cells: int
) -> Level:
    """The level in which cell `c` has become `merged[c]`. Nets with the same cells become one."""
    count = len(net_starts) - 1
    shapes = cells + 2, len(pins), (cells, 2), count + 1, len(pins), (count, 2)
    new = Level(*(np.zeros(shape, dtype=np.int32) for shape in shapes))
    seen, table = (np.full(size, -1, dtype=np.int32) for size in (cells, 2 * count + 1))
    keys = np.empty(count, dtype=np.uint64)
    nets = _contract(net_starts, pins, net_lines, cell_lines, merged, new, seen, table, keys)
    size = new.net_starts[nets]
    used = cells + 1, size, cells, nets + 1, size, nets
    return Level(*(array[:length].copy() for array, length in zip(new, used, strict=True)))


@in_place
def _contract(
    net_starts: Ints,
    pins: Ints,
    net_lines: Ints,
    cell_lines: Ints,
    merged: Ints,
    new: Level,
    seen: Ints,
    table: Ints,
    keys: NDArray[np.uint64],
) -> int:
    """Fill `new`, and count its nets. `table` finds a net by the hash of its cells."""
    cell_starts, cell_nets, new_cell_lines, new_starts, new_pins, new_net_lines = new
    for cell in range(len(merged)):
        for side in range(2):
            new_cell_lines[merged[cell], side] += cell_lines[cell, side]
    nets, slots = 0, len(table)
    for net in range(len(keys)):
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
    for cell in range(len(seen)):
        cell_starts[cell + 2] += cell_starts[cell + 1]
    for net in range(nets):
        for at in range(new_starts[net], new_starts[net + 1]):
            cell_nets[cell_starts[new_pins[at] + 1]] = net
            cell_starts[new_pins[at] + 1] += 1
    return nets


def masses(level: Level, scale: Floats) -> Floats:
    """The share of a block that each cell would fill; a net is divided among its cells."""
    mass, shares = _weigh(level.cell_lines, scale), _weigh(level.net_lines, scale)
    _add_shares(level.cell_starts, level.cell_nets, shares / np.diff(level.net_starts), mass)
    return mass


def _weigh(lines: Ints, weights: Floats) -> Floats:
    total: Floats = lines[:, 0] * weights[0] + lines[:, 1] * weights[1]
    return total


@in_place
def _add_shares(cell_starts: Ints, cell_nets: Ints, shares: Floats, mass: Floats) -> None:
    for cell in range(len(mass)):
        for at in range(cell_starts[cell], cell_starts[cell + 1]):
            mass[cell] += shares[cell_nets[at]]


def bonds_of(level: Level, prices: Floats, decay: float) -> NDArray[np.float32]:
    """How tightly each net binds two of its cells: its price, over a power of its other cells."""
    bonds: Floats = _weigh(level.net_lines, prices) / (np.diff(level.net_starts) - 1) ** decay
    return bonds.astype(np.float32)


def cluster(
    level: Level,
    order: Longs,
    mass: Floats,
    most: float,
    families: Longs,
    bonds: NDArray[np.float32],
    penalty: float,
    seed: int,
) -> tuple[Ints, int]:
    """Join each cell to the cluster of its family that it is most tightly bound to.

    `penalty`, ½ or 1, is the power of a cluster's mass that its rating is divided by.
    """
    cells = len(mass)
    growing = _Clusters(
        leader=np.arange(cells, dtype=np.int32),
        weight=mass.copy(),
        taken=np.zeros(cells, dtype=np.bool_),
        rating=np.zeros(cells, dtype=np.float32),
        rated=np.empty(cells, dtype=np.int32),
    )
    merged = np.full(cells, -1, dtype=np.int32)
    return merged, _cluster(level, order, bonds, most, families, penalty, seed, growing, merged)


@in_place
def _cluster(
    level: Level,
    order: Longs,
    bonds: NDArray[np.float32],
    most: float,
    families: Longs,
    penalty: float,
    seed: int,
    growing: _Clusters,
    merged: Ints,
) -> int:
    cell_starts, cell_nets, _, net_starts, pins, _ = level
    leader, weight, taken, rating, rated = growing
    clusters = cells = len(merged)
    state = np.uint64(seed)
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
                    state, noise = below(state, _NOISE_STEPS)
                    bonus = 0.0 if taken[other] else _SINGLE_BONUS
                    score = bond * (1 + _NOISE_STEP * noise + bonus)
                    score /= weight[other] if penalty == 1 else np.sqrt(weight[other])
                    if score > top:
                        choice, top = other, score
        if choice >= 0:
            leader[cell], taken[cell], taken[choice] = choice, True, True
            weight[choice] += weight[cell]
            clusters -= 1
            if clusters * _MOST_SHRINKING < cells:
                break
    clusters = 0
    for cell in range(cells):
        if merged[leader[cell]] < 0:
            merged[leader[cell]] = clusters
            clusters += 1
        merged[cell] = merged[leader[cell]]
    return clusters


def pack(level: Level, order: Longs, mass: Floats, blocks: int) -> Ints:
    """Put each cell in the block with room that it is most bound to, else in the emptiest."""
    labels = np.empty(len(mass), dtype=np.int32)
    net_block = np.full(len(level.net_lines), _UNTOUCHED, dtype=np.int32)
    _pack(level, order, mass, np.zeros(blocks), np.zeros(blocks), net_block, labels)
    return labels


@in_place
def _pack(
    level: Level,
    order: Longs,
    mass: Floats,
    filled: Floats,
    bonds: Floats,
    net_block: Ints,
    labels: Ints,
) -> None:
    cell_starts, cell_nets, _, net_starts, _, net_lines = level
    for cell in order:
        emptiest = 0
        for block in range(len(filled)):
            bonds[block] = 0.0
            if filled[block] < filled[emptiest]:
                emptiest = block
        choice = emptiest
        for at in range(cell_starts[cell], cell_starts[cell + 1]):
            net = cell_nets[at]
            block = net_block[net]
            if block >= 0 and filled[block] + mass[cell] <= 1:
                size = net_starts[net + 1] - net_starts[net]
                bonds[block] += (net_lines[net, 0] + net_lines[net, 1]) / size
                if bonds[block] > bonds[choice]:
                    choice = block
        labels[cell] = choice
        filled[choice] += mass[cell]
        for at in range(cell_starts[cell], cell_starts[cell + 1]):
            net = cell_nets[at]
            whole = net_block[net] == _UNTOUCHED or net_block[net] == choice
            net_block[net] = choice if whole else BORDER
