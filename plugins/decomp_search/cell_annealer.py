"""Simulated annealing on a level's cells, with the exact gain of each move.

A net is a line, or several alike. It is in a block while all its cells are, else in the border.
"""

from typing import NamedTuple

import numpy as np

from decomp_toolkit.compiling import in_place, inlined

from .coarsening import Level
from .goal import Flag, Floats, Goal, Ints, Longs
from .load_values import BLOCK_AREA, LEAST, SHORTAGE, appraise, new_prices, reprice, worth
from .random_draws import below, tolerance

# Each stage takes fresh prices, at the cost of a pass over the blocks. The last accept no loss.
_STAGES, _COLD_STAGES = 24, 2
# The last warm stage's share of the first one's heat.
_COOLING = 0.15
# The work that a move, and each cell in it, costs before any net is visited.
_MOVE_COST, _CELL_COST = 16, 4
# Of so many moves, most take a cell of a border net to the block of another, and some of those
# take all its cells. The rest take any cell to a light block, which evens out the loads.
_KINDS, _BORDER_KINDS, _GROUP_KINDS = 16, 14, 3
# A larger group is dear to try and rarely gains, and so is a longer look for each of its cells.
_LARGEST_GROUP, _LOOKS_PER_CELL = 24, 8

# Columns of the net table. Each block has a random code, and a net keeps the sum of its cells'
# codes: it lies in a block if that is the block's code times its size, for any number of blocks.
_SUM, _SIZE, _ROWS, _COLUMNS = range(4)


class _Tables(NamedTuple):
    codes: Longs
    nets: Longs
    loads: Longs
    cut: Ints
    """The nets in the border."""
    place: Ints
    """Where each of those is in `cut`."""
    group: Ints
    """The cells of the move on trial."""
    targets: Ints


@inlined
def _change(loads: Longs, prices: Floats, block: int, rows: int, columns: int) -> float:
    """What a block gains by taking in this many rows and columns."""
    gain: float = prices[0, BLOCK_AREA] * (
        loads[0, block] * loads[1, block] - (loads[0, block] + rows) * (loads[1, block] + columns)
    )
    for side, step in ((0, rows), (1, columns)):
        load, least = loads[side, block], prices[side, LEAST]
        gain += worth(prices, side, load + step) - worth(prices, side, load)
        gain += prices[side, SHORTAGE] * (max(least - load, 0.0) - max(least - load - step, 0.0))
    return gain


def anneal_cells(
    level: Level, goal: Goal, start: Ints, work: int, heat: float, seed: int, stop: Flag
) -> tuple[Ints, float]:
    """The best blocks for the cells seen while cooling from `heat`, and their value."""
    count, best = len(level.net_lines), start.copy()
    tables = _Tables(
        codes=np.empty(goal.blocks, dtype=np.int64),
        nets=np.zeros((count, 4), dtype=np.int64),
        loads=np.zeros((2, goal.blocks + 1), dtype=np.int64),
        cut=np.empty(count, dtype=np.int32),
        place=np.empty(count, dtype=np.int32),
        group=np.empty(2 * _LARGEST_GROUP, dtype=np.int32),
        targets=np.empty(2 * _LARGEST_GROUP, dtype=np.int32),
    )
    prices = new_prices(goal)
    return best, _anneal(level, goal, start.copy(), best, tables, *prices, work, heat, seed, stop)


@in_place
def _anneal(
    level: Level,
    goal: Goal,
    labels: Ints,
    best: Ints,
    tables: _Tables,
    prices: Floats,
    missing: Longs,
    work: int,
    heat: float,
    seed: int,
    stop: Flag,
) -> float:
    cell_starts, cell_nets, cell_lines, net_starts, pins, net_lines = level
    codes, nets, loads, cut, place, group, targets = tables
    cells, net_count, blocks, state = len(labels), len(nets), goal.blocks, np.uint64(seed)
    for block in range(blocks):
        state, codes[block] = below(state, 1 << 31)
    cut_size = 0
    for side in range(2):
        loads[side, blocks] = goal.lines[side]
        for cell in range(cells):
            loads[side, labels[cell]] += cell_lines[cell, side]
            loads[side, blocks] -= cell_lines[cell, side]
    for net in range(net_count):
        for at in range(net_starts[net], net_starts[net + 1]):
            nets[net, _SUM] += codes[labels[pins[at]]]
        nets[net, _SIZE] = net_starts[net + 1] - net_starts[net]
        block = labels[pins[net_starts[net]]]
        whole = nets[net, _SUM] == nets[net, _SIZE] * codes[block]
        for side in range(2):
            nets[net, _ROWS + side] = net_lines[net, side]
            if whole:
                loads[side, block] += net_lines[net, side]
            loads[side, blocks] -= net_lines[net, side]
        if not whole:
            cut[cut_size], place[net] = net, cut_size
            cut_size += 1
    best_value = appraise(goal, loads)

    for stage in range(_STAGES):
        reprice(goal, loads, prices, missing)
        last_warm = _STAGES - _COLD_STAGES - 1
        temperature = heat * _COOLING ** (stage / last_warm) if stage <= last_warm else 0.0
        left = work // _STAGES
        while left > 0 and not stop[0]:
            left -= _MOVE_COST
            state, kind = below(state, _KINDS)
            size = 1
            if kind < _BORDER_KINDS and cut_size:
                state, net = below(state, cut_size)
                first, span = net_starts[cut[net]], nets[cut[net], _SIZE]
                state, at = below(state, span)
                target = labels[pins[first + at]]
                size, wanted = 0, _LARGEST_GROUP if kind < _GROUP_KINDS else 1
                state, at = below(state, span)
                for _ in range(min(span, _LOOKS_PER_CELL * wanted)):
                    left -= 1
                    at = at + 1 if at + 1 < span else 0
                    if labels[pins[first + at]] != target:
                        group[size] = pins[first + at]
                        size += 1
                        if size == wanted:
                            break
                if size == 0 or size == _LARGEST_GROUP:
                    continue
            else:
                state, group[0] = below(state, cells)
                state, target = below(state, blocks)
                state, block = below(state, blocks)
                if loads[kind % 2, block] < loads[kind % 2, target]:
                    target = block
                if target == labels[group[0]]:
                    continue
            state, floor = tolerance(state, temperature)

            # All but the group's last cell move on trial. If the last fails, they are queued again
            # with their old blocks as targets.
            for at in range(size):
                targets[at] = target
            gain, head, end = 0.0, 0, size
            while head < end:
                cell, target = group[head], targets[head]
                source = labels[cell]
                old, new = codes[source], codes[target]
                rows_out = rows_in = cell_lines[cell, 0]
                columns_out = columns_in = cell_lines[cell, 1]
                left -= cell_starts[cell + 1] - cell_starts[cell] + _CELL_COST
                for at in range(cell_starts[cell], cell_starts[cell + 1]):
                    net = cell_nets[at]
                    rows, columns = nets[net, _ROWS], nets[net, _COLUMNS]
                    if nets[net, _SUM] == nets[net, _SIZE] * old:  # the move cuts it
                        rows_out, columns_out = rows_out + rows, columns_out + columns
                    if nets[net, _SUM] + new - old == nets[net, _SIZE] * new:  # it becomes whole
                        rows_in, columns_in = rows_in + rows, columns_in + columns
                head += 1
                if head <= size:
                    gain += _change(loads, prices, source, -rows_out, -columns_out)
                    gain += _change(loads, prices, target, rows_in, columns_in)
                    if head == size and gain < floor:
                        end = 2 * size - 1
                        continue
                    group[size + head - 1], targets[size + head - 1] = cell, source
                labels[cell] = target
                loads[0, source] -= rows_out
                loads[1, source] -= columns_out
                loads[0, target] += rows_in
                loads[1, target] += columns_in
                left -= cell_starts[cell + 1] - cell_starts[cell]
                for at in range(cell_starts[cell], cell_starts[cell + 1]):
                    net = cell_nets[at]
                    if nets[net, _SUM] == nets[net, _SIZE] * old:
                        cut[cut_size], place[net] = net, cut_size
                        cut_size += 1
                    nets[net, _SUM] += new - old
                    if nets[net, _SUM] == nets[net, _SIZE] * new:
                        cut_size -= 1
                        last = cut[cut_size]
                        cut[place[net]], place[last] = last, place[net]

        value = appraise(goal, loads)
        if value >= best_value:
            best_value = value
            for cell in range(cells):
                best[cell] = labels[cell]
    return best_value
