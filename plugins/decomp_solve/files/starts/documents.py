"""Solutions in JSON, which is ours, Gurobi's or a plain mapping, and in CPLEX's XML."""

from __future__ import annotations

import math
from xml.etree import ElementTree

from decomp_framework import Source

from ..stored import read_json
from .entries import Listing, entry

_LEVELS_WITHOUT_ZEROS = ("3", "4")
"""Those of CPLEX's `writeLevel`."""


def read_json_start(source: Source) -> Listing:
    """The values of a stored answer, of Gurobi's `Vars`, or of an object of names and numbers."""
    data = read_json(source)
    try:
        if "SolutionInfo" in data:
            pairs = [(each["VarName"], each["X"]) for each in data["Vars"]]
        elif "format_version" in data:
            pairs = list(zip(data["column_names"], data["values"], strict=True))
        else:
            pairs = [(name, math.nan if value is None else value) for name, value in data.items()]
    except (KeyError, TypeError, ValueError):
        raise source.error(None, "it holds no solution with the columns' names") from None
    entries = [entry(source, None, name, value) for name, value in pairs]
    return Listing(entries, omits_zeros="SolutionInfo" in data)


def read_xml_start(source: Source) -> Listing:
    """CPLEX's .sol or .mst. Of several solutions the first counts, which is its incumbent."""
    try:
        root = ElementTree.fromstring(source.text.lstrip())
    except ElementTree.ParseError as error:
        raise source.error(None, f"it is not XML: {error}") from None
    solution = next(root.iter("CPLEXSolution"), None)
    if solution is None:
        raise source.error(None, "it holds no solution")
    variables = solution.iter("variable")
    entries = [entry(source, None, each.get("name"), each.get("value")) for each in variables]
    levels = (header.get("writeLevel") for header in solution.iter("header"))
    return Listing(entries, omits_zeros=next(levels, None) in _LEVELS_WITHOUT_ZEROS)
