"""Feasible, bounded models whose blocks are known."""

import numpy as np
from numpy.typing import NDArray

from decomp_framework import Decomposition, InputError
from decomp_framework.toolkit.errors import unknown_name

from .builder import Builder

FAMILIES = ("planted", "flow", "commitment", "bin-packing", "assignment", "two-stage")
_USUAL_BLOCKS = 6
_BIN_SIZE = 150
_SMALLEST_SIZE = 4
_MOST_LINES = 20_000_000


def planted_model(
    family: str,
    blocks: int | None = None,
    size: int = 24,
    *,
    border_rows: int | None = None,
    border_columns: int | None = None,
    scramble_names: bool = False,
    seed: int = 0,
) -> Decomposition:
    """The planted decomposition of a new shuffled model, which is its `matrix`.

    Without `blocks` there are 6, or for bin packing a tenth more bins than a greedy packing fills.
    """
    if family not in FAMILIES:
        raise unknown_name("family", family, FAMILIES)
    if family != "planted" and (border_rows, border_columns) != (None, None):
        raise InputError(f"The border of the family {family!r} follows from --size.")
    border_rows = max(1, size // 6) if border_rows is None else border_rows
    border_columns = size // 8 if border_columns is None else border_columns
    count = _USUAL_BLOCKS if blocks is None else blocks
    if count < 2 or size < _SMALLEST_SIZE or min(border_rows, border_columns, seed) < 0:
        raise InputError(
            f"A model needs at least 2 blocks and a size of at least {_SMALLEST_SIZE}, "
            "and no number may be negative."
        )
    _check_size(count * (size + border_rows + border_columns))
    rng, model = np.random.default_rng(seed), Builder()
    if family == "planted":
        _planted(model, rng, count, size, border_rows, border_columns)
    elif family == "bin-packing":
        _bin_packing(model, rng, blocks, size)
    else:
        build = {
            "flow": _flow,
            "commitment": _commitment,
            "assignment": _assignment,
            "two-stage": _two_stage,
        }
        build[family](model, rng, count, size)
    return model.shuffled(family, rng, scramble_names)


def _check_size(lines: int) -> None:
    if lines > _MOST_LINES:
        raise InputError(
            f"The model would have some {lines:,} lines, and may have at most {_MOST_LINES:,}. "
            "Lower --blocks or --size."
        )


def _planted(
    model: Builder,
    rng: np.random.Generator,
    blocks: int,
    height: int,
    border_rows: int,
    border_columns: int,
) -> None:
    """A packing LP with random sparse blocks, half as wide again as high."""
    width = height * 3 // 2
    rows = model.rows("local", blocks, height, upper=rng.integers(5, 20, (blocks, height)))
    columns = model.columns("x", blocks, width, cost=-rng.integers(1, 10, (blocks, width)), upper=1)
    block = np.arange(blocks)[:, None]
    # A ring through the rows keeps each block in one piece; random entries make it hard to split.
    for reach in [
        np.arange(width),
        np.arange(width) + 1,
        *rng.integers(0, height, (3, blocks, width)),
    ]:
        model.put(rows[block, reach % height], columns, rng.integers(1, 6, columns.shape))
    shared = model.rows("link", border_rows, upper=3 * blocks, linking=True)
    common = model.columns("y", border_columns, cost=1, upper=1, linking=True)
    for _ in range(3):
        model.put(shared, columns[block, rng.integers(0, width, (blocks, border_rows))], 1)
        model.put(rows[block, rng.integers(0, height, (blocks, border_columns))], common, -1)


def _flow(model: Builder, rng: np.random.Generator, commodities: int, nodes: int) -> None:
    """Multi-commodity flow on a two-way ring with chords. Only the ring has capacities."""
    ring = np.arange(nodes)
    chords = (ring + rng.integers(2, nodes - 1, nodes)) % nodes
    tails = np.concatenate([ring, (ring + 1) % nodes, ring, chords])
    heads = np.concatenate([(ring + 1) % nodes, ring, chords, ring])
    demand = rng.integers(1, 10, commodities)
    source = rng.integers(0, nodes, commodities)
    sink = (source + rng.integers(1, nodes, commodities)) % nodes
    supply = demand[:, None] * (1.0 * (ring == source[:, None]) - (ring == sink[:, None]))
    cost = rng.integers(1, 10, len(tails)) * np.repeat([1, 5], 2 * nodes)
    flow = model.columns("flow", commodities, len(tails), cost=cost)
    balance = model.rows("balance", commodities, nodes, lower=supply, upper=supply)
    model.put(balance[:, tails], flow, 1)
    model.put(balance[:, heads], flow, -1)
    # The ring alone can carry all demand, so the model is feasible.
    capacity = model.rows("capacity", nodes, upper=demand.sum(), linking=True)
    model.put(np.tile(capacity, 2), flow[:, : 2 * nodes], 1)


def _commitment(model: Builder, rng: np.random.Generator, units: int, periods: int) -> None:
    """Unit commitment with start-up costs, ramping and a minimum up time, linked by demand."""
    shape = units, periods
    most = rng.integers(50, 200, (units, 1))
    power = model.columns("power", *shape, cost=rng.integers(10, 40, (units, 1)))
    on = model.columns("on", *shape, cost=2 * most, upper=1, integer=True)
    start = model.columns("start", *shape, cost=5 * most, upper=1, integer=True)
    for name, share, bounds in (("most", 1.0, (-np.inf, 0)), ("least", 0.25, (0, np.inf))):
        limit = model.rows(name, *shape, lower=bounds[0], upper=bounds[1])
        model.put(limit, power, 1)
        model.put(limit, on, -share * most)
    switch = model.rows("switch", *shape, lower=0)
    model.put(switch, start, 1)
    model.put(switch, on, -1)
    model.put(switch[:, 1:], on[:, :-1], 1)
    ramp = model.rows("ramp", units, periods - 1, upper=most / 2)
    model.put(ramp, power[:, 1:], 1)
    model.put(ramp, power[:, :-1], -1)
    stay = model.rows("stay", *shape, upper=0)
    model.put(stay, on, -1)
    for lag in range(3):
        model.put(stay[:, lag:], start[:, : periods - lag], 1)
    load = np.round(most.sum() * (0.6 + 0.2 * np.sin(np.arange(periods) * np.pi / 12)))
    model.put(model.rows("demand", periods, lower=load, linking=True), power, 1)


def _bin_packing(model: Builder, rng: np.random.Generator, bins: int | None, items: int) -> None:
    """Items of a fifth to two thirds of a bin: few fit together, so the LP bound is often weak."""
    _check_size(items * (items // 2))
    weight = rng.integers(_BIN_SIZE // 5, 2 * _BIN_SIZE // 3 + 1, items)
    enough = _first_fit_decreasing(weight)
    bins = enough + enough // 10 + 1 if bins is None else bins
    if bins < enough:
        raise InputError(
            f"These {items:,} items may need {enough:,} bins. Raise --blocks, or leave it out."
        )
    put = model.columns("put", bins, items, cost=0, upper=1, integer=True)
    used = model.columns("used", bins, cost=1, upper=1, integer=True)
    capacity = model.rows("capacity", bins, upper=0)
    model.put(capacity[:, None], put, weight)
    model.put(capacity, used, -_BIN_SIZE)
    model.put(model.rows("item", items, lower=1, upper=1, linking=True), put, 1)


def _first_fit_decreasing(weights: NDArray[np.int64]) -> int:
    """The bins that are filled when each item, largest first, takes the first with room."""
    room = np.full(len(weights), _BIN_SIZE)
    for weight in np.sort(weights)[::-1]:
        room[(room >= weight).argmax()] -= weight
    return int((room < _BIN_SIZE).sum())


def _assignment(model: Builder, rng: np.random.Generator, agents: int, jobs: int) -> None:
    """Generalised assignment, of the hard kind in which the cheap choices are the heavy ones."""
    weight = rng.integers(1, 101, (agents, jobs))
    cost = 111 - weight + rng.integers(-10, 11, weight.shape)
    # There is room to give each job to the agent for whom it is lightest, so the model is feasible.
    lightest = np.bincount(weight.argmin(axis=0), weight.min(axis=0), agents)
    room = np.maximum(0.8 * weight.sum(axis=1) // agents, lightest)
    give = model.columns("give", agents, jobs, cost=cost, upper=1, integer=True)
    model.put(model.rows("capacity", agents, upper=room)[:, None], give, weight)
    model.put(model.rows("job", jobs, lower=1, upper=1, linking=True), give, 1)


def _two_stage(model: Builder, rng: np.random.Generator, scenarios: int, customers: int) -> None:
    """Open sites within a budget; then, in each scenario, ship to meet demand or pay a penalty."""
    sites = max(3, customers // 6)
    _check_size(scenarios * sites * customers)
    demand = rng.integers(5, 35, (scenarios, customers))
    size = rng.integers(25, 50, sites) * customers // sites
    price = size * rng.integers(3, 8, sites)
    # Shipping costs are summed over the scenarios, so a site's price counts once for each.
    opened = model.columns(
        "open", sites, cost=price * scenarios, upper=1, integer=True, linking=True
    )
    model.put(model.rows("budget", upper=3 * price.sum() // 4, linking=True), opened, price)
    distance = rng.integers(1, 20, (sites, customers))
    ship = model.columns("ship", scenarios, sites, customers, cost=distance)
    meet = model.rows("demand", scenarios, customers, lower=demand)
    model.put(meet[:, None], ship, 1)
    model.put(meet, model.columns("short", scenarios, customers, cost=40), 1)
    supply = model.rows("supply", scenarios, sites, upper=0)
    model.put(supply[:, :, None], ship, 1)
    model.put(supply, opened, -size)
