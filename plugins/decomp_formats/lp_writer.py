"""Writes CPLEX LP, in the subset that HiGHS, SCIP and Gurobi also read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from decomp_framework import InputError, Matrix

from .arrays import objects
from .model_text import NO_RANGES, figure, figures, prepared, without_ranges
from .names import LP_NAMES, fresh
from .program import LAZY, OBJECTIVE, SOS_KINDS, USER_CUT, Program

_LINE = 250  # CPLEX reads lines of up to 560 characters


def write_lp(matrix: Matrix) -> tuple[bytes, list[str]]:
    program, notes = prepared(matrix, LP_NAMES)
    for row, group in program.extras.groups.items():
        if group.kind not in SOS_KINDS:
            raise InputError(
                f"LP cannot hold the cone {program.row_names[row]!r}. Write .mps instead."
            )
    program, ranged = without_ranges(program, LP_NAMES)
    if len(ranged):
        notes.append(NO_RANGES.format(len(ranged)))
    if program.model.offset:
        notes.append("has a constant in the objective, which Gurobi reads only from .mps")
    return "".join(_text(program)).encode(), notes


def _wrapped(items: Sequence[str]) -> str:
    step = max(1, _LINE // (1 + max(map(len, items), default=0)))
    lines = (" ".join(items[at : at + step]) for at in range(0, len(items), step))
    return " " + "\n  ".join(lines) + "\n"


def _products(program: Program, row: int) -> list[str]:
    names, factor = program.column_names, 2 if row == OBJECTIVE else 1
    terms = [
        f"{'+' * (value > 0)}{figure(factor * value)} {names[i]} "
        + ("^2" if i == j else f"* {names[j]}")
        for i, j, value in program.extras.terms(row)
    ]
    return ["+ [", *terms, "] / 2" if row == OBJECTIVE else "]"] if terms else []


def _text(program: Program) -> Iterator[str]:
    model, extras, columns = program.model, program.extras, objects(program.column_names)
    yield f"\\ Problem name: {program.name}\n{'Maximize' if model.maximize else 'Minimize'}\n"
    # Readers number the columns by first mention, so the objective lists them all.
    costs = (figures(model.objective, signed=True) + " " + columns).tolist()
    offset = figures(np.array([model.offset]), signed=True).tolist() * bool(model.offset)
    label = fresh("obj", set(program.row_names))
    yield _wrapped([f"{label}:", *costs, *_products(program, OBJECTIVE), *offset])
    yield from _rows(program)
    yield "Bounds\n"
    lower, upper = model.column_lower, model.column_upper
    free, fixed = (lower == -np.inf) & (upper == np.inf), lower == upper
    rest = ((lower != 0) | (upper < np.inf)) & ~free & ~fixed
    yield from map(" {} free\n".format, columns[free])
    yield from map(" {} = {}\n".format, columns[fixed], figures(lower[fixed]))
    limits = (figures(side[rest], signed=True) for side in (lower, upper))
    yield from map(" {1} <= {0} <= {2}\n".format, columns[rest], *limits)
    binary = model.integer & (lower == 0) & (upper == 1)
    for header, listed in (
        ("Binaries", binary),
        ("Generals", model.integer & ~binary),
        ("Semi-continuous", sorted(extras.semicontinuous)),
    ):
        if names := columns[listed].tolist():
            yield f"{header}\n{_wrapped(names)}"
    yield "SOS\n" * bool(extras.groups)
    for row, group in sorted(extras.groups.items()):
        members = map("{}:{}".format, columns[group.columns], map(figure, group.weights))
        yield _wrapped([f"{program.row_names[row]}: {group.kind}::", *members])
    yield "End\n"


def _rows(program: Program) -> Iterator[str]:
    linear, extras, columns = program.linear, program.extras, objects(program.column_names)
    terms = (figures(linear.data, signed=True) + " " + columns[linear.indices]).tolist()
    lower, upper, starts = program.model.row_lower, program.model.row_upper, linear.indptr.tolist()
    relations = np.select([lower == upper, upper < np.inf], ["= ", "<= "], ">= ").astype(object)
    sides = relations + figures(np.clip(np.where(upper < np.inf, upper, lower), -1e30, 1e30))
    sections = extras.sections(len(lower))
    for header, section in (("Subject To", 0), ("User Cuts", USER_CUT), ("Lazy Constraints", LAZY)):
        rows = np.flatnonzero(sections == section).tolist()
        yield f"{header}\n" * bool(rows or not section)
        for row in rows:
            start = f"{program.row_names[row]}:"
            if trigger := extras.indicators.get(row):
                start += f" {columns[trigger.column]} = {trigger.value} ->"
            body = terms[starts[row] : starts[row + 1]] + _products(program, row)
            yield _wrapped([start, *(body or [f"0 {name}" for name in columns[:1]]), sides[row]])
