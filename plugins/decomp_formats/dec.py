"""GCG's and SCIP's .dec files."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from decomp_framework import BORDER, Decomposition, Matrix, Source

from .arrays import objects
from .faults import Fault, located, shown
from .model_text import with_names
from .mps_writer import write_mps
from .names import DEC_NAMES, MPS_NAMES, legal, renaming
from .origin import Origin
from .row_blocks import UNSET, from_rows, row_groups

_SIZE = "\\ For a matrix of {} rows, {} columns and {} nonzeros".format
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


def write_dec(decomposition: Decomposition, path: Path) -> tuple[dict[Path, bytes], list[str]]:
    matrix, files = decomposition.matrix, {}
    groups, notes = row_groups(decomposition)
    names = legal(matrix.row_names, DEC_NAMES, MPS_NAMES)
    needs_copy = legal(matrix.row_names, DEC_NAMES) != list(matrix.row_names)
    if needs_copy or Origin.of(matrix).invented_names:
        copy, change = path.with_suffix(".renamed.mps"), renaming(matrix.row_names, names)
        files[copy], lost = write_mps(with_names(matrix, names))
        cause = (
            f"GCG or SCIP cannot read the model's own ({change})"
            if needs_copy
            else "the model has no file that names every row"
        )
        notes.append(f"goes with {copy}, a copy of the model with other row names, since {cause}")
        notes += [f"has a copy of the model that {note}" for note in lost]
    else:
        names = list(matrix.row_names)
    listed = objects(names)
    lines = [_SIZE(*matrix.shape, matrix.nonzeros), "PRESOLVED", "0", "NBLOCKS", str(len(groups))]
    for block, rows in enumerate(groups, 1):
        lines += [f"BLOCK {block}", *listed[rows]]
    lines += ["MASTERCONSS", *listed[decomposition.border_rows], ""]
    return {path: "\n".join(lines).encode(), **files}, notes


def _words(source: Source, matrix: Matrix, known: dict[str, int]) -> Iterator[tuple[int, str]]:
    size = _SIZE(*matrix.shape, matrix.nonzeros)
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
