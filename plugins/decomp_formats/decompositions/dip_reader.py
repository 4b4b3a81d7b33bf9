"""Reads DIP's .block files, which count blocks and rows from 0."""

from __future__ import annotations

import re

from decomp_framework import Matrix, Result, Source

from ..reading.faults import Fault, located, shown
from .labelling import Labelling
from .naming import places
from .row_blocks import UNSET

Member = tuple[int, str, str]
"""A line number, a block and a row."""

_WHOLE = re.compile("[0-9]{1,10}").fullmatch


def _as_lists(lines: list[tuple[int, list[str]]], *, may_flow: bool) -> list[Member]:
    """The layout in which a block and a count come before that many rows.

    Unless it `may_flow`, each block starts a line.
    """
    members: list[Member] = []
    block, missing, line = "", 0, 1
    for line, words in lines:
        at = 0
        while at < len(words):
            if not missing:
                if at and not may_flow:
                    raise Fault(line, f"block {block} has more rows than it announces")
                if at + 1 == len(words) or not _WHOLE(words[at + 1]):
                    raise Fault(line, "expected a block and its number of rows")
                block, missing, at = words[at], int(words[at + 1]), at + 2
            rows = words[at : at + missing]
            members += [(line, block, word) for word in rows]
            missing, at = missing - len(rows), at + len(rows)
    if missing:
        raise Fault(line, f"the file is cut short: block {block} lacks {missing} row(s)")
    return members


def _result(source: Source, members: list[Member], matrix: Matrix) -> Result:
    if not members:
        raise Fault(1, "no block has a row")
    indices = sum(bool(_WHOLE(row)) for _, _, row in members)
    named = {} if indices == len(members) else places(matrix.row_names)
    # By the majority, so that one damaged word does not put the blame on all the others.
    names = sum(row in named for _, _, row in members)
    by_index = indices > names or (not names and members[0][2].lstrip("-").isdecimal())
    labelling = Labelling(source, matrix)
    for line, block, word in members:
        if not _WHOLE(block):
            raise Fault(line, f"{shown(block)} is not the number of a block")
        if by_index:
            row = int(word) if _WHOLE(word) else matrix.rows
        else:
            row = named.get(word, matrix.rows)
        if row >= matrix.rows:
            hint = (
                f"Its {matrix.rows} rows count from 0"
                if by_index
                else "The file may be for another model"
            )
            raise Fault(line, f"{matrix.name} has no row {shown(word)}. {hint}")
        if labelling.rows[row] != UNSET:
            raise Fault(line, f"the row {shown(word)} is listed twice")
        labelling.put("row", row, int(block), line)
    return labelling.result(may_be_partial=False)


def read_block(source: Source, matrix: Matrix) -> Result:
    """Either layout. Of two faults, the one that is further into the file counts."""
    lines = [(line, words) for line, text in source.lines() if (words := text.split())]
    could_be_pairs = all(len(words) == 2 for _, words in lines)
    layouts = [[(line, words[0], words[1]) for line, words in lines]] if could_be_pairs else []
    found, faults = [], []
    with located(source):
        try:
            layouts.append(_as_lists(lines, may_flow=len(lines) == 1))
        except Fault:
            if not could_be_pairs:
                raise
        for members in layouts:
            try:
                found.append(_result(source, members, matrix))
            except Fault as fault:
                faults.append(fault)
        if not found:
            raise max(faults, key=lambda fault: fault.line)
        if len(found) > 1:
            cause = (
                "this could be pairs or a list of rows. In a list, give each row a line of its own"
            )
            raise Fault(lines[0][0], cause)
    return found[0]
