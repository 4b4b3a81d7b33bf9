"""Simulated annealing on the rows and columns themselves.

A move puts one line in a block. Each neighbour in another block either follows it or goes to the
border, so the block condition always holds. How far neighbours follow varies from move to move,
from not at all to a whole component.
"""

import numpy as np

from decomp_framework import BORDER
from decomp_toolkit.compiling import in_place, inlined
from decomp_toolkit.structure.lines import LineGraph

from .goal import Flag, Floats, Goal, Ints, Longs
from .load_values import (
    BLOCK_AREA,
    CROWDING,
    LEAST,
    LEVEL,
    PRICE,
    SHORTAGE,
    appraise,
    new_prices,
    reprice,
    worth,
)
from .random_draws import below, tolerance

# Each stage takes fresh prices, at the cost of a pass over the blocks. The last accept no loss.
_STAGES, _COLD_STAGES = 60, 3
# The share of the heat that is left when the cold stages begin.
_COOLING = 0.25
# The work that a move, and each line that follows, costs beyond the neighbours visited.
_MOVE_COST, _FOLLOWER_COST = 12, 2
# A move's kind picks its line. Most take one from the border, the only way to shrink that. One in
# `_BLIND_EVERY` goes to a light block, and not to one that a short walk finds nearby.
_KINDS, _BORDER_KINDS, _BLIND_EVERY, _WALK = 64, 54, 16, 3
# Its style says how many steps away neighbours follow. Far moves are dear, so they are rare.
_REACHES = (0,) * 11 + (1, 1, 1, 2)
_STYLES, _WHOLE_COMPONENT, _LARGEST_COMPONENT = len(_REACHES) + 1, 1 << 20, 400
# For a line in a block, the first few styles take its component along, and the next few send it to
# the border. For a line in the border, one style makes it float.
_CARRYING_STYLES, _LEAVING_STYLES, _FLOATING_STYLE = 4, 8, 4
# What later steps of a move may win back, in lines. More finds rare gains, and wastes more work.
_HOPE, _COMPONENT_HOPE = 0.2, 2.0


@inlined
def _transfer(
    loads: Longs, missing: Longs, prices: Floats, flip: int, side: int, source: int, target: int
) -> float:
    """Count one line as moved, and return what that gains."""
    pool = loads.shape[1] - 1
    gain, short = 0.0, max(missing[side], 0)
    for step in range(-1, 2, 2):
        block = target if step > 0 else source
        if block == BORDER:
            continue
        load = loads[side, block]
        loads[side, block] = load + step
        if block == pool:
            gain += step * prices[side, PRICE]
            missing[side] -= step
        else:
            gain += worth(prices, side, load + step) - worth(prices, side, load)
            gain -= step * prices[side, CROWDING] * (load + step / 2)
            gain -= step * prices[side, BLOCK_AREA] * loads[side ^ flip, block]
            if min(load, load + step) < prices[side, LEAST]:
                missing[side] -= step
    total: float = gain + prices[side, SHORTAGE] * (short - max(missing[side], 0))
    return total


def take_stock(graph: LineGraph, blocks: int, labels: Ints) -> tuple[Ints, Longs]:
    """Label the floating lines `blocks`. Returns each line's neighbours inside, and the loads."""
    inside = np.zeros(len(labels), dtype=np.int32)
    loads = np.zeros((2, blocks + 1), dtype=np.int64)
    _count(graph, blocks, labels, inside, loads)
    return inside, loads


@in_place
def _count(graph: LineGraph, blocks: int, labels: Ints, inside: Ints, loads: Longs) -> None:
    for line in range(len(labels)):
        if labels[line] != BORDER:
            for at in range(graph.starts[line], graph.starts[line + 1]):
                inside[line] += labels[graph.neighbours[at]] != BORDER
            if inside[line] == 0:
                labels[line] = blocks
            loads[int(line >= graph.rows), labels[line]] += 1


def anneal_lines(
    graph: LineGraph, goal: Goal, start: Ints, work: int, heat: float, seed: int, stop: Flag
) -> Ints:
    """The best labels seen while cooling from `heat`, over about `work` visits of a neighbour."""
    labels = start.copy()
    stock = take_stock(graph, goal.blocks, labels)
    best, scratch = labels.copy(), np.empty((5, len(labels)), dtype=np.int32)
    _anneal(graph, goal, labels, best, *stock, *new_prices(goal), scratch, work, heat, seed, stop)
    return best


@in_place
def _anneal(
    graph: LineGraph,
    goal: Goal,
    labels: Ints,
    best: Ints,
    inside: Ints,
    loads: Longs,
    prices: Floats,
    missing: Longs,
    scratch: Ints,
    work: int,
    heat: float,
    seed: int,
    stop: Flag,
) -> None:
    starts, neighbours, rows = graph
    count, pool, may_border = len(labels), goal.blocks, goal.may_border
    flip = goal.sides - 1  # takes a line's side to its neighbours'
    best_value = appraise(goal, loads)
    border, place, border_size = scratch[0], scratch[1], 0
    for line in range(count):
        if labels[line] == BORDER:
            border[border_size], place[line] = line, border_size
            border_size += 1
    # A move is tried on `labels` and `loads`, and this journal takes it back.
    moved, came_from, depth = scratch[2], scratch[3], scratch[4]
    state = np.uint64(seed)

    for stage in range(2 * _STAGES):
        if stage >= _STAGES and best_value >= 0:
            break  # the stages past these are overtime, for loads that are still amiss
        reprice(goal, loads, prices, missing)
        temperature = heat * _COOLING ** min(stage / (_STAGES - _COLD_STAGES), 1.0)
        if _STAGES - _COLD_STAGES <= stage < _STAGES:
            temperature = 0.0
        left = work // _STAGES
        while left > 0 and not stop[0]:
            left -= _MOVE_COST
            state, kind = below(state, _KINDS)
            state, style = below(state, _STYLES)
            if kind < _BORDER_KINDS and border_size:
                state, line = below(state, border_size)
                line = border[line]
            else:
                state, line = below(state, count)
            source, side = labels[line], int(line >= rows)
            reach = _REACHES[style] if style < len(_REACHES) else _WHOLE_COMPONENT
            if source != BORDER and style < _CARRYING_STYLES:
                reach = _WHOLE_COMPONENT

            target, walker = BORDER, line
            walks = kind % _BLIND_EVERY != 0 and (source == BORDER or kind % 2 == 1)
            for _ in range(_WALK if walks else 0):
                if starts[walker + 1] > starts[walker]:
                    state, at = below(state, starts[walker + 1] - starts[walker])
                    other = neighbours[starts[walker] + at]
                    if labels[other] != BORDER and labels[other] != pool:
                        target = labels[other]
                        break
                    walker = line if source == BORDER else other
            if target < 0 or target == source:
                state, target = below(state, pool)
                state, other = below(state, pool)
                if loads[side, other] < loads[side, target]:
                    target = other
                if source == BORDER:
                    if style == _FLOATING_STYLE and may_border[1 - side]:
                        target = pool
                elif _CARRYING_STYLES <= style < _LEAVING_STYLES and may_border[side]:
                    target = BORDER
            if target == source:
                continue

            state, floor = tolerance(state, temperature)
            # Later steps of a move can win a little back, so give up only clearly below the floor.
            hopeless = floor - _HOPE
            short_rows, short_columns = missing[0], missing[1]
            if max(short_rows, short_columns) > 0:
                hopeless -= prices[side ^ flip, SHORTAGE]
            if reach == _WHOLE_COMPONENT:
                hopeless -= _COMPONENT_HOPE
            gain = _transfer(loads, missing, prices, flip, side, source, target)
            moved[0], came_from[0], depth[0], labels[line] = line, source, 0, target
            size, head, whole = 1, 0, True
            while head < size and whole:
                mover, origin, level = moved[head], came_from[head], depth[head] + 1
                head += 1
                leaves = labels[mover] == BORDER
                far = int(mover >= rows) ^ flip
                if leaves:
                    # Lines that hang on this one alone will float, which only a crowded block or
                    # a shortage rewards.
                    crowded = loads[far, origin] > prices[far, LEVEL]
                    if origin == pool or not (
                        crowded or missing[far] > 0 or prices[far, BLOCK_AREA] > 0
                    ):
                        continue
                elif labels[mover] == pool and head > 1:
                    continue
                for at in range(starts[mover], starts[mover + 1]):
                    left -= 1
                    other = neighbours[at]
                    label = labels[other]
                    if label == BORDER:
                        continue
                    if leaves:
                        if label != origin or inside[other] != 1:
                            continue
                        goes = pool
                    elif target == pool:
                        goes = BORDER
                    elif label == target:
                        continue
                    elif (
                        label == pool
                        or level <= reach
                        or not may_border[far]
                        or (inside[other] == 1 and origin != BORDER)
                    ):
                        goes = target
                    else:
                        goes = BORDER
                    left -= _FOLLOWER_COST
                    gain += _transfer(loads, missing, prices, flip, far, label, goes)
                    moved[size], came_from[size], depth[size] = other, label, level
                    labels[other] = goes
                    size += 1
                    if (gain < hopeless and not leaves) or (
                        level > 1 and reach > 0 and size > _LARGEST_COMPONENT
                    ):
                        whole = False
                        break

            if not whole or gain < floor:
                missing[0], missing[1] = short_rows, short_columns
                for at in range(size - 1, -1, -1):
                    mover = moved[at]
                    side = int(mover >= rows)
                    if labels[mover] != BORDER:
                        loads[side, labels[mover]] -= 1
                    if came_from[at] != BORDER:
                        loads[side, came_from[at]] += 1
                    labels[mover] = came_from[at]
                continue

            for at in range(size):
                mover = moved[at]
                if labels[mover] == BORDER:
                    border[border_size], place[mover] = mover, border_size
                    border_size += 1
                    left -= starts[mover + 1] - starts[mover]
                    for edge in range(starts[mover], starts[mover + 1]):
                        other = neighbours[edge]
                        inside[other] -= 1
                        label = labels[other]
                        # The entering line's edges are counted below, so its neighbours wait.
                        if inside[other] == 0 and 0 <= label < pool and label != target:
                            _transfer(
                                loads, missing, prices, flip, int(mover >= rows) ^ flip, label, pool
                            )
                            labels[other] = pool
            if source == BORDER:
                border_size -= 1
                last = border[border_size]
                border[place[line]], place[last] = last, place[line]
                inside[line] = 0
                for edge in range(starts[line], starts[line + 1]):
                    other = neighbours[edge]
                    inside[other] += 1
                    inside[line] += labels[other] != BORDER
            for at in range(size):
                mover = moved[at]
                if inside[mover] == 0 and 0 <= labels[mover] < pool:
                    _transfer(loads, missing, prices, flip, int(mover >= rows), labels[mover], pool)
                    labels[mover] = pool

        value = appraise(goal, loads)
        if value >= best_value:
            best_value = value
            for line in range(count):
                best[line] = labels[line]
        if stop[0]:
            break
