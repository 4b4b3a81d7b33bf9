"""Reading solutions: our own, and those that HiGHS, SCIP and Gurobi write."""

from __future__ import annotations

import csv
import io
import json
import os
from collections.abc import Iterator
from typing import Any

from decomp_framework import InputError, Source

_HEADINGS = ("#", "=obj=", "objective value:", "solution status:")


def read_values(path: str | os.PathLike[str]) -> dict[str, float]:
    """The values in a .sol, .csv or .json file, by name."""
    source = Source(path)
    if source.suffix == ".json":
        data = read_json(source)
        if not (data.get("values") and data.get("column_names")):
            raise source.error(None, "it holds no solution")
        return dict(zip(data["column_names"], data["values"], strict=False))
    values = {}
    for line, name, text in _csv_entries(source) if source.suffix == ".csv" else _entries(source):
        try:
            values[name] = float(text)
        except ValueError:
            raise source.error(line, f"expected a name and a number, not {text!r}") from None
    if not values and not source.text.lower().lstrip().startswith(_HEADINGS):
        raise source.error(None, "it holds no solution")
    return values


def read_json(source: Source) -> Any:
    try:
        data = json.loads(source.text)
    except (ValueError, RecursionError) as error:
        raise source.error(None, f"it is not JSON: {error}") from None
    if not isinstance(data, dict):
        raise InputError(f"{source.name} is not a decomp solution.")
    return data


def _entries(source: Source) -> Iterator[tuple[int, str, str]]:
    lines = [(number, text.strip()) for number, text in source.lines() if text.strip()]
    if lines and lines[0][1] == "Model status":  # HiGHS's own layout, with a count of the columns
        heading = next((at for at, (_, t) in enumerate(lines) if t.startswith("# Columns")), None)
        lines = [] if heading is None else lines[heading + 1 :]
        lines = lines[: next((at for at, (_, t) in enumerate(lines) if t[:2] == "# "), None)]
    for number, text in lines:
        if not text.lower().startswith(_HEADINGS):
            name, _, value = " ".join(text.partition("(obj:")[0].split()).rpartition(" ")
            yield number, name, value


def _csv_entries(source: Source) -> Iterator[tuple[int, str, str]]:
    """A spreadsheet may have saved it with semicolons and decimal commas."""
    text = source.text
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter)
    try:
        for row in reader:
            if any(row) and [cell.strip().lower() for cell in row[:2]] != ["name", "value"]:
                name, value = [*row, ""][:2]
                yield reader.line_num, name.removeprefix("'"), value.replace(",", ".")
    except csv.Error as error:
        raise source.error(reader.line_num, str(error)) from None
