"""Writes DIP's .block files, which count blocks and rows from 0."""

from __future__ import annotations

from decomp_framework import Decomposition

from .row_blocks import row_groups


def write_block(decomposition: Decomposition) -> tuple[bytes, list[str]]:
    groups, notes = row_groups(decomposition)
    lines = []
    for block, rows in enumerate(groups):
        # With one row a line, the list layout cannot be mistaken for pairs.
        lines += [f"{block} {len(rows)}", *map(str, rows.tolist())]
    if len(decomposition.border_columns):
        notes.append("has border columns, which DIP does not expect; `decomp split` removes them")
    return "\n".join([*lines, ""]).encode(), notes
