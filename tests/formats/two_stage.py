"""Small random two-stage models, which vary in all that a solver's Benders method may trip on."""

import warnings
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from decomp_framework import Matrix, Model, Settings
from decomp_framework.toolkit.files import write_matrix, write_result
from formats.samples import INF, optimum, result_for

CHOICES = {
    "master": ["binary", "binary", "integer", "continuous", "mixed"],
    "master_row": ["none", "none", "binding", "slack", "partial"],
    "recourse": ["complete", "complete", "limited", "integer"],
    "revenue": [False, True],
    "maximize": [False, True],
    "offset": [0, 12.5],
}


def traits(seed):
    rng = np.random.default_rng([seed, 0])
    return {name: values[rng.integers(len(values))] for name, values in CHOICES.items()}


def sites(seed, **given):
    """A result for Benders: sites are opened, and each scenario ships from them to customers."""
    kind, rng = traits(seed) | given, np.random.default_rng([seed, 1])
    count, customers, scenarios = (int(size) for size in rng.integers((3, 3, 2), (6, 6, 7)))
    ships = count * customers
    room = np.hstack([np.kron(np.eye(count), np.ones(customers)), np.zeros((count, customers))])
    block = np.vstack([room, np.tile(np.eye(customers), count + 1)])
    link = np.vstack([-np.diag(rng.integers(35, 60, count)), np.zeros((customers, count))])
    entries = sp.hstack([np.tile(link, (scenarios, 1)), sp.block_diag([block] * scenarios)])
    needs = rng.integers(5, 20, (scenarios, customers)) + 0.5 * (not kind["revenue"])
    lower = np.hstack([np.full((scenarios, count), -INF), needs]).ravel()
    demand_caps = needs if kind["revenue"] else np.full(needs.shape, INF)
    upper = np.hstack([np.zeros((scenarios, count)), demand_caps]).ravel()
    rows = np.repeat(np.arange(scenarios), len(block))
    if kind["master_row"] != "none":
        weights = np.zeros(entries.shape[1])
        weights[: 2 if kind["master_row"] == "partial" else count] = 1
        most = {"binding": count - 1, "slack": 99, "partial": 1}[kind["master_row"]]
        entries = sp.vstack([entries, weights[None]])
        lower, upper, rows = np.append(lower, -INF), np.append(upper, most), np.append(rows, -1)

    def by_column(master, ship, short):
        one = np.append(np.broadcast_to(ship, ships), np.full(customers, short))
        return np.append(np.broadcast_to(master, count), np.tile(one, scenarios))

    fares = (rng.integers(1, 12, ships) - 20 * kind["revenue"]) / scenarios
    costs = by_column(rng.integers(40, 140, count), fares, 40 / scenarios)
    is_whole = {"continuous": False, "mixed": np.arange(count) < 2}.get(kind["master"], True)
    top = 1 if kind["master"] == "binary" else rng.choice([3, INF])
    model = Model(
        -costs if kind["maximize"] else costs,
        lower,
        upper,
        np.zeros(len(costs)),
        by_column(top, INF, 0 if kind["recourse"] == "limited" else INF),
        by_column(is_whole, kind["recourse"] == "integer", False),
        kind["offset"],
        kind["maximize"],
    )
    columns = np.append(np.full(count, -1), np.repeat(np.arange(scenarios), ships + customers))
    result = result_for(Matrix(entries, model=model), rows, columns)
    return replace(result, settings=Settings(purpose="benders"))


def handed_to_scip(result, stem):
    """The printed commands, the optimum that SCIP should reach, and whether a note doubts that."""
    matrix = result.decomposition.matrix
    write_matrix(matrix, path := f"{stem}.mps")
    with warnings.catch_warnings(record=True, action="always") as notes:
        (commands,) = write_result(replace(result, source=path), [f"{stem}.dec"])
    is_doubted = any("decomp solve" in str(note.message) for note in notes)
    return commands, optimum(path) * (-1 if matrix.model.maximize else 1), is_doubted
