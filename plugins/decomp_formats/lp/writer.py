"""Writes CPLEX LP, in the subset that HiGHS, SCIP and Gurobi also read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from decomp_framework import InputError, Matrix
from decomp_framework.toolkit.models import OBJECTIVE, fresh

from ..reading.arrays import objects
from ..writing.growing import GrowingModel
from ..writing.model_text import (
    LAZY,
    USER_CUT,
    NamedModel,
    check_writable,
    figure,
    figures,
    prepared,
    sections,
)
from ..writing.names import LP_NAMES
from ..writing.restating import ranged_rows, split_sides

_LINE = 250  # CPLEX reads lines of up to 560 characters


def check_lp(matrix: Matrix) -> None:
    """Refuse a model that LP cannot hold."""
    check_writable(matrix)
    for row, group in (matrix.model.special.groups if matrix.model else {}).items():
        if not group.is_sos:
            raise InputError(
                f"LP cannot hold the cone {matrix.row_names[row]!r}. Write .mps instead."
            )


def write_lp(matrix: Matrix) -> tuple[bytes, list[str]]:
    """The model with exactly its own columns."""
    check_lp(matrix)
    changes = []
    if matrix.model and len(ranged := ranged_rows(matrix.model)):
        split_sides(grown := GrowingModel.of(matrix), ranged)
        matrix = grown.decomposition().matrix
        changes.append(f"has no ranged rows, so {len(ranged)} became two rows each")
    named, notes = prepared(matrix, LP_NAMES)
    if named.model.offset:
        changes.append("has a constant in the objective, which Gurobi reads only from .mps")
    return "".join(_text(named)).encode(), notes + changes


def _wrapped(items: Sequence[str]) -> str:
    step = max(1, _LINE // (1 + max(map(len, items), default=0)))
    lines = (" ".join(items[at : at + step]) for at in range(0, len(items), step))
    return " " + "\n  ".join(lines) + "\n"


def _products(named: NamedModel, row: int) -> list[str]:
    names, factor = named.column_names, 2 if row == OBJECTIVE else 1
    terms = [
        f"{'+' * (value > 0)}{figure(factor * value)} {names[i]} "
        + ("^2" if i == j else f"* {names[j]}")
        for i, j, value in named.model.special.terms(row)
    ]
    return ["+ [", *terms, "] / 2" if row == OBJECTIVE else "]"] if terms else []


def _text(named: NamedModel) -> Iterator[str]:
    model, special, columns = named.model, named.model.special, objects(named.column_names)
    yield f"\\ Problem name: {named.name}\n{'Maximize' if model.maximize else 'Minimize'}\n"
    # Readers number the columns by first mention, so the objective lists them all.
    costs = (figures(model.objective, signed=True) + " " + columns).tolist()
    offset = figures(np.array([model.offset]), signed=True).tolist() * bool(model.offset)
    label = fresh("obj", set(named.row_names))
    yield _wrapped([f"{label}:", *costs, *_products(named, OBJECTIVE), *offset])
    yield from _rows(named)
    yield "Bounds\n"
    lower, upper = model.column_lower, model.column_upper
    free, fixed = (lower == -np.inf) & (upper == np.inf), lower == upper
    rest = ((lower != 0) | (upper < np.inf)) & ~free & ~fixed
    yield from map(" {} free\n".format, columns[free])
    yield from map(" {} = {}\n".format, columns[fixed], figures(lower[fixed]))
    limits = (figures(side[rest], signed=True) for side in (lower, upper))
    yield from map(" {1} <= {0} <= {2}\n".format, columns[rest], *limits)
    binary = model.binary & (lower == 0) & (upper == 1)
    for header, listed in (
        ("Binaries", binary),
        ("Generals", model.integer & ~binary),
        ("Semi-continuous", sorted(special.semicontinuous)),
    ):
        if names := columns[listed].tolist():
            yield f"{header}\n{_wrapped(names)}"
    yield "SOS\n" * bool(special.groups)
    for row, group in sorted(special.groups.items()):
        members = map("{}:{}".format, columns[group.columns], map(figure, group.weights))
        yield _wrapped([f"{named.row_names[row]}: {group.kind}::", *members])
    yield "End\n"


def _rows(named: NamedModel) -> Iterator[str]:
    linear, special, columns = (
        named.model.coefficients,
        named.model.special,
        objects(named.column_names),
    )
    terms = (figures(linear.data, signed=True) + " " + columns[linear.indices]).tolist()
    lower, upper, starts = named.model.row_lower, named.model.row_upper, linear.indptr.tolist()
    relations = np.select([lower == upper, upper < np.inf], ["= ", "<= "], ">= ").astype(object)
    sides = relations + figures(np.clip(np.where(upper < np.inf, upper, lower), -1e30, 1e30))
    places = sections(named.model)
    for header, section in (("Subject To", 0), ("User Cuts", USER_CUT), ("Lazy Constraints", LAZY)):
        rows = np.flatnonzero(places == section).tolist()
        yield f"{header}\n" * bool(rows or not section)
        for row in rows:
            start = f"{named.row_names[row]}:"
            if trigger := special.indicators.get(row):
                start += f" {columns[trigger.column]} = {trigger.value} ->"
            body = terms[starts[row] : starts[row + 1]] + _products(named, row)
            yield _wrapped([start, *(body or [f"0 {name}" for name in columns[:1]]), sides[row]])
