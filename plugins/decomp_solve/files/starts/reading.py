"""A file as a value for each of a model's columns."""

from __future__ import annotations

import math
import os
import re
from typing import NamedTuple

import numpy as np

from decomp_framework import InputError, Matrix, Source
from decomp_framework.toolkit.text import counted
from decomp_toolkit.arrays import Floats

from .documents import read_json_start, read_xml_start
from .entries import Entry, Listing, shown
from .solvers import read_solver_text
from .tables import read_table

_WORKBOOKS = (".xlsx", ".xls", ".ods")
# What solvers and modelling libraries add for a range, an indicator, a square or a constant.
_HELPER = re.compile(
    r"MPS_Rg.*|indslack_.*|indvar_.*|(?:quadobj|qmatrix|nlobj)var|objconstant|objoffset"
    r"|Constant|ONE_VAR_CONSTANT|__dummy"
)
_RANGE_PREFIX = "Rg"


class Start(NamedTuple):
    """A value for each column, and NaN for one that is left out."""

    values: Floats
    omits_zeros: bool = False
    """Whether those are meant to be 0, as in a solver's file."""


def read_start(path: str | os.PathLike[str], matrix: Matrix) -> Start:
    """The content decides the format. A name that the model lacks is skipped, with a note."""
    if os.fspath(path).lower().endswith(_WORKBOOKS):
        raise InputError(f"{path} is a workbook. Save its sheet as CSV.")
    source = Source(path)
    places = {name: place for place, name in enumerate(matrix.column_names)}
    listing = _listing(source, matrix, places)
    if not listing.omits_zeros and all(math.isnan(each.value) for each in listing.entries):
        raise source.error(None, "it holds no solution")
    values = np.full(matrix.columns, math.nan)
    strangers = []
    for each in listing.entries:
        if (place := places.get(each.name)) is None:
            strangers.append(each)
        elif math.isnan(values[place]):
            values[place] = each.value
        elif abs(values[place] - each.value) > 0:
            raise source.error(each.line, f"{shown(each.name)} has two different values")
    _report(source, matrix, strangers, is_all=len(strangers) == len(listing.entries))
    return Start(values, listing.omits_zeros)


def _listing(source: Source, matrix: Matrix, places: dict[str, int]) -> Listing:
    if source.suffix == ".json" or re.match(r'\s*\{\s*"', source.head):
        return read_json_start(source)
    if re.match(r"\s*<(?:\?xml|CPLEX)", source.head):
        return read_xml_start(source)
    is_csv = source.suffix in (".csv", ".tsv")
    solvers = None if is_csv else read_solver_text(source, matrix.column_names)
    return solvers or read_table(source, places, is_csv=is_csv)


def _report(source: Source, matrix: Matrix, strangers: list[Entry], *, is_all: bool) -> None:
    if not strangers:
        return
    ranges = {_RANGE_PREFIX + row for row in matrix.row_names}
    strangers = [e for e in strangers if not (_HELPER.fullmatch(e.name) or e.name in ranges)]
    if not strangers:
        return
    line, name, _ = strangers[0]
    cause = f"{shown(name)} is no column of {matrix.name}"
    if is_all:
        raise source.error(line, f"{cause}, and the file names none that is")
    others = f", like {counted(len(strangers) - 1, 'other name')}" * (len(strangers) > 1)
    source.note(line, f"{cause}, so it is skipped{others}")
