"""Dinic's maximum flow with capacities on the vertices and a demand at any of them.

Vertex v is split into an entrance 2v and an exit 2v + 1. Edges are unlimited.
"""

from __future__ import annotations

from decomp_toolkit.compiling import subroutine

from .state import WORK, Array, Flow, Network, Remainder

UNLIMITED = 1 << 60


@subroutine
def augment(
    graph: Remainder, network: Network, flow: Flow, wanted: int, counters: Array, stop: Array
) -> int:
    """Add up to `wanted` to the flow. If less, `level` is positive where the sources reach."""
    pushed = 0
    while pushed < wanted and not stop[0] and _set_levels(graph, network, flow, counters):
        pushed += _blocking_flow(graph, network, flow, wanted - pushed)
    return pushed


@subroutine
def _set_levels(graph: Remainder, network: Network, flow: Flow, counters: Array) -> bool:
    """Breadth-first search from the sources. Whether it met any demand."""
    starts, neighbours, level, queue = graph.starts, graph.neighbours, network.level, network.queue
    for point in range(2 * graph.sides[2]):
        level[point] = 0
    head, tail, met, work = 0, flow.sources[0], False, 0
    for index in range(tail):
        queue[index] = 2 * flow.sources[index + 1]
        level[queue[index]] = 1
    while head < tail:
        point = queue[head]
        head += 1
        if flow.demand[point]:
            met = True
            if flow.demand[point] > UNLIMITED // 2:
                continue
        vertex, twin, deeper = point >> 1, point ^ 1, level[point] + 1
        if not level[twin] and (flow.through[vertex] if point & 1 else network.spare[vertex]):
            level[twin], queue[tail] = deeper, twin
            tail += 1
        if point & 1 or flow.entered[vertex]:
            work += starts[vertex + 1] - starts[vertex]
            for entry in range(starts[vertex], starts[vertex + 1]):
                target = 2 * neighbours[entry] + (twin & 1)
                if not level[target] and (point & 1 or flow.arrived[entry]):
                    level[target], queue[tail] = deeper, target
                    tail += 1
    counters[WORK] += (work + tail) * (3 if met else 1) + 20
    if met:
        for index in range(tail):
            network.cursor[queue[index]] = -1
    return met


@subroutine
def _blocking_flow(graph: Remainder, network: Network, flow: Flow, wanted: int) -> int:
    """Depth-first search down the levels. A cursor of −1 is the arc within the vertex."""
    starts, neighbours = graph.starts, graph.neighbours
    spare, _, level, path, cursor, offered, used = network
    demand, through, arrived, entered = flow.demand, flow.through, flow.arrived, flow.entered
    pushed = 0
    for index in range(flow.sources[0]):
        top, point = 0, 2 * flow.sources[index + 1]
        path[0], offered[0], used[0] = point, wanted - pushed, 0
        while True:
            vertex, twin, deeper = point >> 1, point ^ 1, level[point] + 1
            room, target = 0, twin
            if used[top] < offered[top]:
                if cursor[point] < 0:
                    if level[twin] == deeper:
                        room = through[vertex] if point & 1 else spare[vertex]
                    if not room:
                        cursor[point] = starts[vertex]
                if not room and (point & 1 or entered[vertex]):
                    for entry in range(cursor[point], starts[vertex + 1]):
                        target = 2 * neighbours[entry] + (twin & 1)
                        if level[target] == deeper and (point & 1 or arrived[entry]):
                            room = UNLIMITED if point & 1 else arrived[entry]
                            cursor[point] = entry
                            break
                if not room:
                    level[point] = 0
            if room:
                room = min(room, offered[top] - used[top])
                top, point = top + 1, target
                path[top], offered[top], used[top] = point, room, min(room, demand[point])
                demand[point] -= used[top]
                continue
            amount = used[top]
            if top == 0:
                break
            top, point = top - 1, path[top - 1]
            if amount:
                used[top] += amount
                vertex, arc = point >> 1, cursor[point]
                if arc < 0:
                    through[vertex] += -amount if point & 1 else amount
                    spare[vertex] += amount if point & 1 else -amount
                elif point & 1:
                    arrived[graph.mate[arc]] += amount
                    entered[neighbours[arc]] += amount
                else:
                    arrived[arc] -= amount
                    entered[vertex] -= amount
        pushed += used[0]
        if pushed == wanted:
            break
    return pushed
