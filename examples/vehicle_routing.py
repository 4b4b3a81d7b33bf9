"""Vehicle routing, with a shortest path of your own for each van's block.

The model's LP is weak, and a van's block is a hard MIP. With `--without`, which leaves the function
out, a wide gap remains.
"""

import argparse
import math
import random
import re
from itertools import pairwise, permutations

import pyomo.environ as pyo

from decomp_dantzig_wolfe import BlockAnswer, BlockSolver
from decomp_framework import decompose, register
from decomp_solve import solve

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--customers", type=int, default=13)
parser.add_argument("--without", action="store_true")
asked = parser.parse_args()

DEPOT = 0
CUSTOMERS = range(1, asked.customers + 1)
VANS = range(asked.customers // 3 + 1)
CAPACITY = 60
draw = random.Random(1)
PLACE = {stop: (draw.randrange(100), draw.randrange(100)) for stop in [DEPOT, *CUSTOMERS]}
DEMAND = {DEPOT: 0} | {customer: draw.randrange(12, 26) for customer in CUSTOMERS}
ROADS = list(permutations(PLACE, 2))


def routing_model():
    """`filled` grows along a route, which keeps the capacity and rules out subtours."""
    model = pyo.ConcreteModel()
    model.drives = drives = pyo.Var(VANS, ROADS, domain=pyo.Binary)
    model.filled = filled = pyo.Var(VANS, CUSTOMERS, bounds=lambda _, v, c: (DEMAND[c], CAPACITY))

    def leaves(van, stop):
        return sum(drives[van, stop, to] for to in PLACE if to != stop)

    def enters(van, stop):
        return sum(drives[van, origin, stop] for origin in PLACE if origin != stop)

    def fills(_, van, origin, to):
        if DEPOT in (origin, to):
            return pyo.Constraint.Skip
        slack = CAPACITY * (1 - drives[van, origin, to])
        return filled[van, to] >= filled[van, origin] + DEMAND[to] - slack

    model.flow = pyo.Constraint(
        VANS, list(PLACE), rule=lambda _, v, s: enters(v, s) == leaves(v, s)
    )
    model.once = pyo.Constraint(VANS, list(PLACE), rule=lambda _, v, s: leaves(v, s) <= 1)
    model.fills = pyo.Constraint(VANS, ROADS, rule=fills)
    model.visit = pyo.Constraint(CUSTOMERS, rule=lambda _, c: sum(leaves(v, c) for v in VANS) == 1)
    length = {(a, b): round(math.dist(PLACE[a], PLACE[b])) for a, b in ROADS}
    model.distance = pyo.Objective(expr=sum(length[a, b] * drives[v, a, b] for v, a, b in drives))
    return model


def shortest_route(task):
    """The cheapest routes of one van, by extending the best path for each set of stops."""
    names = task.block.column_names
    indices = [tuple(map(int, re.findall(r"\d+", name))) for name in names]
    roads = {index[1:]: at for at, index in enumerate(indices) if names[at].startswith("drives")}
    filled = {index[1]: at for at, index in enumerate(indices) if names[at].startswith("filled")}
    if len(names) != len(ROADS) + len(CUSTOMERS) or len(roads) != len(ROADS):
        return None  # not a van

    # A branch may close a road, or demand it. A reward puts routes with all demanded roads first.
    demanded = {road for road, at in roads.items() if task.lower[at]}
    reward = 2 * abs(task.costs).sum() + 1
    cost = {road: task.costs[at] - reward * task.lower[at] for road, at in roads.items()}
    cost = {road: float(value) for road, value in cost.items() if task.upper[roads[road]]}

    routes, paths = [(0.0, ())], [(0.0, (DEPOT,), 0)]
    while paths:
        longer = {}
        for length, path, weight in paths:
            if (path[-1], DEPOT) in cost:
                routes.append((length + cost[path[-1], DEPOT], (*path, DEPOT)))
            for to in CUSTOMERS:
                if weight + DEMAND[to] <= CAPACITY and to not in path and (path[-1], to) in cost:
                    label = length + cost[path[-1], to], (*path, to), weight + DEMAND[to]
                    state = frozenset(path), to
                    longer[state] = min(label, longer.get(state, label))
        paths = longer.values()

    def point(route):
        values = {names[at]: DEMAND[customer] for customer, at in filled.items()}
        for place, customer in enumerate(route[1:-1], start=2):
            values[names[filled[customer]]] = sum(DEMAND[stop] for stop in route[:place])
        return values | {names[roads[road]]: 1 for road in pairwise(route)}

    best = [route for _, route in sorted(routes)[:10] if demanded <= set(pairwise(route))]
    return BlockAnswer([point(route) for route in best], is_exact=True)


if not asked.without:
    register(shortest_route, BlockSolver)
model = routing_model()
vans = decompose(model, by_name=r"(?:flow|once|fills)\[(\d+),")
print(solve(model, vans, time_limit=30).message)
