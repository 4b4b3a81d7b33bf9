"""Reads GCG's and SCIP's .dec files."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from decomp_framework import BORDER, Decomposition, Matrix, Source

from ..reading.faults import Fault, located, shown
from ..writing.names import DEC_NAMES, MPS_NAMES, legal
from .dec_writer import SIZE_LINE
from .row_blocks import UNSET, from_rows

_FLAGS = ("PRESOLVED", "NBLOCKS", "CONSDEFAULTMASTER", "INCOMPLETE")
_BLOCK_LISTS = {
    "BLOCK": "row",
    "BLOCKCONS": "row",
    "BLOCKCONSS": "row",
    "BLOCKVAR": "column",
    "BLOCKVARS": "column",
}
_BORDER_LISTS = {
    **dict.fromkeys(("MASTERCONSS", "MASTERCONS"), ("row", BORDER)),
    **dict.fromkeys(("LINKINGVARS", "LINKINGVAR"), ("column", BORDER)),
    # These touch only border rows, so any block takes them.
    **dict.fromkeys(("MASTERVARS", "MASTERVAR", "STATICVARS", "STATICVAR"), ("column", UNSET)),
}


def _words(source: Source, matrix: Matrix, known: dict[str, int]) -> Iterator[tuple[int, str]]:
    size = SIZE_LINE(*matrix.shape, matrix.nonzeros)
    for line, text in source.lines():
        if (text := text.strip()) in known:  # a whole line may be a name with spaces
            yield line, text
            continue
        if re.fullmatch(re.sub(r"\d+", r"\\d+", re.escape(size)), text) and text != size:
            cause = f"this decomposition is {text[2:].lower()}, and {matrix.name} is {size[6:]}"
            raise Fault(line, f"{cause}. To use it all the same, delete this line")
        yield from ((line, word) for word in text.partition("\\")[0].split())


def _indices(names: Sequence[str]) -> dict[str, int]:
    return {name: index for index, name in enumerate(names)}


def _count(words: Iterator[tuple[int, str]], line: int, keyword: str) -> int:
    line, word = next(words, (line, ""))
    if not re.fullmatch("[0-9]{1,9}", word):
        raise Fault(line, f"expected a number after {keyword}, not {shown(word)}")
    return int(word)


def read_dec(source: Source, matrix: Matrix) -> Decomposition:
    renamed = legal(matrix.row_names, DEC_NAMES, MPS_NAMES)
    tables = {
        "row": _indices(renamed) | _indices(matrix.row_names),
        "column": _indices(matrix.column_names),
    }
    labels = {"row": np.full(matrix.rows, UNSET), "column": np.full(matrix.columns, UNSET)}
    flags: dict[str, int] = {}
    blocks: set[int] = set()
    side, label, line = "", UNSET, 1
    with located(source):
        words = _words(source, matrix, tables["row"])
        for line, word in words:
            keyword = word.upper()
            if side and word in tables[side] and word not in ("BLOCK", "MASTERCONSS"):
                index = tables[side][word]
                if labels[side][index] not in (UNSET, label):
                    raise Fault(line, f"the {side} {shown(word)} is in two places")
                labels[side][index] = label
            elif keyword in _FLAGS:
                side, flags[keyword] = "", _count(words, line, keyword)
                if flags.get("PRESOLVED"):
                    raise Fault(
                        line, "this is a decomposition of the presolved model, not of the file's"
                    )
            elif keyword in _BLOCK_LISTS:
                side, label = _BLOCK_LISTS[keyword], _count(words, line, keyword)
                blocks.add(label)
            elif keyword in _BORDER_LISTS:
                side, label = _BORDER_LISTS[keyword]
            elif side:
                raise Fault(
                    line, f"{matrix.name} has no {side} {shown(word)}. Is this for another model?"
                )
            else:
                raise Fault(line, f"expected NBLOCKS, BLOCK or MASTERCONSS, not {shown(word)}")
        first = min(blocks, default=1)  # GCG counts from 1, and SCIP also from 0
        if (
            not blocks
            or first > 1
            or max(blocks) - first + 1 != len(blocks)
            or len(blocks) != flags.get("NBLOCKS")
        ):
            stated = flags.get("NBLOCKS", "missing")
            raise Fault(
                line,
                f"NBLOCKS is {stated}, but the file lists the blocks {shown(str(sorted(blocks)))}",
            )
    rows, columns = (np.where(found >= 0, found - first, found) for found in labels.values())
    if unlisted := int((rows == UNSET).sum()):
        source.note(None, f"{unlisted} row(s) are not listed, and count as border rows")
    return from_rows(matrix, np.maximum(rows, BORDER), len(blocks), columns)
