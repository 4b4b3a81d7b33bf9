"""Writes the block of each row and column as a table."""

from __future__ import annotations

import csv
import io

from decomp_framework import Decomposition
from decomp_framework.toolkit.text import spreadsheet_safe


def write_table(decomposition: Decomposition) -> tuple[bytes, list[str]]:
    matrix, text, quoted = decomposition.matrix, io.StringIO(), 0
    table = csv.writer(text)
    table.writerow(["kind", "index", "name", "block"])
    for kind, names, labels in (
        ("row", matrix.row_names, decomposition.row_blocks),
        ("column", matrix.column_names, decomposition.column_blocks),
    ):
        for index, (name, block) in enumerate(zip(map(str, names), labels.tolist(), strict=True)):
            safe = spreadsheet_safe(name)
            quoted += safe != name
            table.writerow([kind, index, safe, block])
    notes = [f"has an apostrophe before {quoted} name(s) that a spreadsheet would run as formulas"]
    # Excel takes a file without a byte-order mark for a legacy code page.
    encoding = "utf-8" if text.getvalue().isascii() else "utf-8-sig"
    return text.getvalue().encode(encoding), notes * bool(quoted)
