"""Reads CPLEX's Benders annotations."""

from __future__ import annotations

import re
from collections.abc import Mapping
from xml.parsers import expat

from decomp_framework import BORDER, Matrix, Result, Source

from ..reading.faults import Fault, located, shown
from .ann_writer import ANNOTATION
from .labelling import Labelling
from .naming import Naming
from .row_blocks import UNSET

_COLUMNS = "1"  # CPLEX's type of object


def read_annotations(source: Source, matrix: Matrix) -> Result:
    """Master columns, and the rows that have no others, are the border."""
    labelling = Labelling(source, matrix)
    with located(source):
        default, entries = _Partition().parse(source.text)
        names = [entry["name"] for _, entry in entries if "name" in entry]
        naming = Naming(matrix, "column", names, ".ann")
        for line, entry in entries:
            if "name" in entry:
                index = naming.index(entry["name"], line)
            elif (index := _number(entry, "index", line)) >= matrix.columns:
                raise Fault(
                    line, f"{matrix.name} has no column {index}. The file may be for another model"
                )
            labelling.put("column", index, _number(entry, "value", line) - 1, line)
    labelling.columns[labelling.columns == UNSET] = default
    labelling.rows_from_columns(may_link=False)
    return labelling.result()


def _number(attributes: Mapping[str, str], key: str, line: int) -> int:
    if not re.fullmatch("[0-9]{1,9}", text := attributes.get(key, "").strip()):
        raise Fault(line, f"expected a number from 0 as the {key}, not {shown(text)}")
    return int(text)


class _Partition:
    """Collects the Benders annotation's entries for columns. Other annotations are passed over."""

    def __init__(self) -> None:
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._element
        self.parser.StartDoctypeDeclHandler = self._doctype
        self.default: int | None = None
        self.entries: list[tuple[int, dict[str, str]]] = []
        self.in_partition = self.in_columns = False
        self.skipped_lines = 0

    def parse(self, text: str) -> tuple[int, list[tuple[int, dict[str, str]]]]:
        """The label of a column that is not listed, and each entry with its line."""
        body = re.sub(r"(?i)\A\s*(?:<\?xml[^>]*>)?", "", text)  # the text is already decoded
        self.skipped_lines = text.count("\n", 0, len(text) - len(body))
        try:
            self.parser.Parse(body.encode(), True)
        except expat.ExpatError as error:
            cause = f"this is not valid XML: {expat.ErrorString(error.code)}"
            raise Fault(error.lineno + self.skipped_lines, cause) from None
        if self.default is None:
            raise Fault(0, f"the file has no annotation {ANNOTATION}")
        return self.default, self.entries

    def _doctype(self, *_: object) -> None:
        raise Fault(
            self.parser.CurrentLineNumber + self.skipped_lines, "annotations have no DOCTYPE"
        )

    def _element(self, tag: str, given: dict[str, str]) -> None:
        line = self.parser.CurrentLineNumber + self.skipped_lines
        attributes = {key.lower(): value for key, value in given.items()}
        match tag.lower():
            case "cplexannotation":
                self.in_partition = attributes.get("name", "").lower() == ANNOTATION.lower()
                if self.in_partition:
                    is_given = not attributes.get("default", "-").startswith("-")
                    self.default = _number(attributes, "default", line) - 1 if is_given else BORDER
            case "object":
                self.in_columns = attributes.get("type") == _COLUMNS
            case "anno" if self.in_partition and self.in_columns:
                self.entries.append((line, attributes))
