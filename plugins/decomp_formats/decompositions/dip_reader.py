"""Reads DIP's .block files, which count blocks and rows from 0."""

from __future__ import annotations

import re

import numpy as np

from decomp_framework import BORDER, Decomposition, Matrix, Source

from ..reading.faults import Fault, located, shown
from .row_blocks import from_rows

Member = tuple[int, str, str]
"""A line number, a block and a row."""

_WHOLE = re.compile("[0-9]{1,10}").fullmatch


def _as_lists(lines: list[tuple[int, list[str]]]) -> list[Member]:
    """The layout in which a line with a block and a count comes before that many rows."""
    members: list[Member] = []
    block, missing, line = "", 0, 1
    for line, words in lines:
        if not missing:
            if len(words) < 2 or not _WHOLE(words[1]):
                raise Fault(line, "expected a block and its number of rows")
            block, missing, words = words[0], int(words[1]), words[2:]
        if len(words) > missing:
            raise Fault(line, f"block {block} has more rows than it announces")
        members += [(line, block, word) for word in words]
        missing -= len(words)
    if missing:
        raise Fault(line, f"the file is cut short: block {block} lacks {missing} row(s)")
    return members


def _as_pairs(lines: list[tuple[int, list[str]]]) -> list[Member]:
    return [(line, words[0], words[1]) for line, words in lines]


def _decomposition(members: list[Member], matrix: Matrix) -> Decomposition:
    by_index = all(_WHOLE(row) for _, _, row in members)
    named = {} if by_index else {name: index for index, name in enumerate(matrix.row_names)}
    labels = np.full(matrix.rows, BORDER)
    for line, block, word in members:
        if not _WHOLE(block):
            raise Fault(line, f"{shown(block)} is not the number of a block")
        row = int(word) if by_index else named.get(word, matrix.rows)
        if row >= matrix.rows:
            raise Fault(line, f"{matrix.name} has no row {shown(word)}. Is this for another model?")
        if labels[row] != BORDER:
            raise Fault(line, f"the row {shown(word)} is listed twice")
        labels[row] = int(block)
    if not len(blocks := np.unique(labels[labels >= 0])):
        raise Fault(1, "no block has a row")
    rows = np.where(labels == BORDER, BORDER, np.searchsorted(blocks, labels))
    return from_rows(matrix, rows, len(blocks))


def read_block(source: Source, matrix: Matrix) -> Decomposition:
    lines = [(line, words) for line, text in source.lines() if (words := text.split())]
    could_be_pairs = all(len(words) == 2 for _, words in lines)
    found, faults = [], []
    with located(source):
        for layout in [_as_pairs] * could_be_pairs + [_as_lists]:
            try:
                found.append(_decomposition(layout(lines), matrix))
            except Fault as fault:
                faults.append(fault)
        if not found:
            raise faults[0]
        if len(found) > 1:
            cause = (
                "this could be pairs or a list of rows. In a list, give each row a line of its own"
            )
            raise Fault(lines[0][0], cause)
    return found[0]
