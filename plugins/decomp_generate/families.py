"""Feasible, bounded models whose blocks are known."""

import numpy as np

from decomp_framework import Decomposition, InputError
from decomp_framework.toolkit.errors import unknown_name

from .builder import Builder

FAMILIES = ("planted", "flow", "commitment")
_SMALLEST_SIZE = 4
_MOST_LINES = 20_000_000


def planted_model(
    family: str,
    blocks: int = 6,
    size: int = 24,
    *,
    border_rows: int | None = None,
    border_columns: int | None = None,
    scramble_names: bool = False,
    seed: int = 0,
) -> Decomposition:
    """The planted decomposition of a new shuffled model, which is its `matrix`."""
    if family not in FAMILIES:
        raise unknown_name("family", family, FAMILIES)
    if family != "planted" and (border_rows, border_columns) != (None, None):
        raise InputError(f"The border of the family {family!r} follows from --size.")
    border_rows = max(1, size // 6) if border_rows is None else border_rows
    border_columns = size // 8 if border_columns is None else border_columns
    if blocks < 2 or size < _SMALLEST_SIZE or min(border_rows, border_columns, seed) < 0:
        raise InputError(
            f"A model needs at least 2 blocks and a size of at least {_SMALLEST_SIZE}, "
            "and no number may be negative."
        )
    if blocks * (size + border_rows + border_columns) > _MOST_LINES:
        raise InputError(f"--blocks × (--size + border) may be at most {_MOST_LINES:,}.")
    rng, model = np.random.default_rng(seed), Builder()
    if family == "planted":
        _planted(model, rng, blocks, size, border_rows, border_columns)
    elif family == "flow":
        _flow(model, rng, blocks, size)
    else:
        _commitment(model, rng, blocks, size)
    return model.shuffled(family, rng, scramble_names)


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
