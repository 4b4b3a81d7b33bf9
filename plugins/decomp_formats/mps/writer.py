"""Writes free MPS, aligned as fixed MPS where the names and numbers are short enough."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from decomp_framework import InputError, Matrix
from decomp_framework.toolkit.models import OBJECTIVE, fresh

from ..reading.arrays import Array, objects
from ..writing.model_text import (
    GROUP,
    LAZY,
    USER_CUT,
    NamedModel,
    figure,
    figures,
    prepared,
    sections,
)
from ..writing.names import MPS_NAMES

_ENTRY = "    {:<8}  {:<8}  {}\n".format
_BOUND = " {} {:<8}  {:<8}  {}\n".format
_MARKER = "    MARKER    'MARKER'                 '{}'\n".format
_HUGE = 1e30


def write_mps(matrix: Matrix) -> tuple[bytes, list[str]]:
    named, notes = prepared(matrix, MPS_NAMES)
    if (named.model.semicontinuous & named.model.integer).any():
        notes.append("has semi-integer columns, which HiGHS keeps integer only in .lp")
    return "".join(_text(named)).encode(), notes


def _section(header: str, lines: Iterable[str]) -> str:
    return f"{header}\n{body}" if (body := "".join(lines)) else ""


def _text(named: NamedModel) -> Iterator[str]:
    model, rows = named.model, objects(named.row_names)
    taken = {*named.row_names, *named.column_names}
    objective, rhs_set, range_set, bound_set = (
        fresh(n, taken) for n in ("obj", "rhs", "rng", "bnd")
    )
    lower, upper = model.row_lower, model.row_upper
    if (lower > upper).any():
        name = rows[(lower > upper).argmax()]
        raise InputError(f"MPS cannot hold {name!r}, whose lower side is above its upper side.")
    places = sections(model)
    kinds = np.select([lower == upper, lower > -np.inf], ["E", "G"], "L")

    yield f"NAME          {named.name}\n" + "OBJSENSE\n    MAX\n" * model.maximize
    yield f"ROWS\n N  {objective}\n"
    for header, section in (("", 0), ("USERCUTS", USER_CUT), ("LAZYCONS", LAZY)):
        lines = map(" {}  {}\n".format, kinds[places == section], rows[places == section])
        yield _section(header, lines) if header else "".join(lines)
    yield "COLUMNS\n"
    yield from _columns(named, objective)

    rhs = np.clip(np.where(kinds == "L", upper, lower), -_HUGE, _HUGE)
    given = (rhs != 0) & (places < GROUP)
    yield "RHS\n" + _ENTRY(rhs_set, objective, figure(-model.offset)) * bool(model.offset)
    yield from (
        _ENTRY(rhs_set, *pair) for pair in zip(rows[given], figures(rhs[given]), strict=True)
    )
    ranged = (kinds == "G") & (upper < np.inf)
    spans = zip(rows[ranged], figures(upper[ranged] - lower[ranged]), strict=True)
    yield _section("RANGES", (_ENTRY(range_set, *pair) for pair in spans))
    yield _section("BOUNDS", _bounds(named, bound_set))
    yield from _special(named)
    yield "ENDATA\n"


def _columns(named: NamedModel, objective: str) -> Iterator[str]:
    model, linear = named.model, named.model.coefficients.tocsc()
    # A column exists only through an entry, so an empty one gets a zero cost.
    priced = np.flatnonzero((model.objective != 0) | (np.diff(linear.indptr) == 0))
    costs = sp.csc_array((model.objective[priced], (0 * priced, priced)), (1, linear.shape[1]))
    entries = sp.vstack([costs, linear], format="csc")
    rows = objects([objective, *named.row_names])[entries.indices]
    columns = np.repeat(objects(named.column_names), np.diff(entries.indptr))
    values = figures(entries.data)
    changes = np.flatnonzero(np.diff(np.concatenate([[-1], model.integer, [-1]])))
    for first, end in pairwise(changes.tolist() if len(model.integer) else []):
        run = slice(entries.indptr[first], entries.indptr[end])
        body = "".join(map(_ENTRY, columns[run], rows[run], values[run]))
        yield _MARKER("INTORG") + body + _MARKER("INTEND") if model.integer[first] else body


def _bounds(named: NamedModel, name: str) -> Iterator[str]:
    model, semi = named.model, named.model.special.semicontinuous
    lower, upper = model.column_lower, model.column_upper
    unusual: Array = (lower != 0) | (upper < np.inf) | model.integer
    unusual[list(semi)] = True
    lows, highs = (figures(np.clip(side, -_HUGE, _HUGE)) for side in (lower, upper))
    for at in np.flatnonzero(unusual).tolist():
        column, low, high = named.column_names[at], lower[at], upper[at]
        if at not in semi and (low == high or (low, high) == (-np.inf, np.inf)):
            yield (
                _BOUND("FX", name, column, lows[at])
                if low == high
                else _BOUND("FR", name, column, "")
            )
            continue
        # Readers disagree on the defaults of integer and semi-continuous columns, and on the
        # default below a negative upper bound.
        if low != 0 or high < 0 or at in semi:
            yield (
                _BOUND("MI", name, column, "")
                if low == -np.inf
                else _BOUND("LO", name, column, lows[at])
            )
        if at in semi:
            yield _BOUND("SC", name, column, highs[at])  # CPLEX refuses SI
        elif high < np.inf:
            yield _BOUND("UP", name, column, highs[at])
        elif model.integer[at]:
            yield _BOUND("PL", name, column, "")


def _special(named: NamedModel) -> Iterator[str]:
    special, rows, columns = named.model.special, named.row_names, named.column_names
    groups = sorted(special.groups.items())
    yield _section(
        "SOS",
        (
            f" {group.kind} {rows[row]}\n"
            + "".join(
                f"    {columns[c]:<8}  {figure(w)}\n"
                for c, w in zip(group.columns, group.weights, strict=True)
            )
            for row, group in groups
            if group.is_sos
        ),
    )
    yield _section(
        "QUADOBJ",
        (
            _ENTRY(columns[i], columns[j], figure(v * (1 + (i == j))))
            for i, j, v in special.terms(OBJECTIVE)
        ),
    )
    for row in sorted(special.products.keys() - {OBJECTIVE}):
        halves = [(i, j, v / (1 + (i != j))) for i, j, v in special.terms(row)]
        square = sorted({*halves, *((j, i, v) for i, j, v in halves)})
        lines = (_ENTRY(columns[i], columns[j], figure(v)) for i, j, v in square)
        yield _section(f"QCMATRIX   {rows[row]}", lines)
    for row, group in groups:
        if not group.is_sos:
            yield f"CSECTION      {rows[row]:<8}  {figure(group.parameter):<12}   {group.kind}\n"
            yield from (f"    {columns[column]}\n" for column in group.columns)
    triggers = sorted(special.indicators.items())
    yield _section(
        "INDICATORS", (_BOUND("IF", rows[row], columns[x.column], x.value) for row, x in triggers)
    )
