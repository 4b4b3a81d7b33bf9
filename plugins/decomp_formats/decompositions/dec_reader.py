"""Reads GCG's and SCIP's .dec files, and GCG's .blk files, whose blocks list columns."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field

from decomp_framework import BORDER, Matrix, Result, Source

from ..reading.faults import Fault, located, shown
from .dec_writer import SIZE_LINE
from .labelling import Labelling
from .naming import Naming
from .row_blocks import UNSET, touching

_FLAGS = ("PRESOLVED", "NBLOCKS", "CONSDEFAULTMASTER", "INCOMPLETE")
_BLOCK_ROWS = ("BLOCK", "BLOCKCONS", "BLOCKCONSS")
_BLOCK_COLUMNS = ("BLOCKVAR", "BLOCKVARS")
_BORDER_ROWS = ("MASTERCONSS", "MASTERCONS")
_MASTER_COLUMNS = ("MASTERVARS", "MASTERVAR", "STATICVARS", "STATICVAR")
_NUMBERED = (*_FLAGS, *_BLOCK_ROWS, *_BLOCK_COLUMNS)
_UNNUMBERED = (*_BORDER_ROWS, *_MASTER_COLUMNS, "LINKINGVARS", "LINKINGVAR")
_FIRST_LINE = re.compile(
    rf"(?:{'|'.join(_NUMBERED)})(?:\s+\d+(?:\s|$)|$)|(?:{'|'.join(_UNNUMBERED)})(?:\s|$)", re.I
)
_ANY_SIZE = re.compile(re.escape(SIZE_LINE(0, 0, 0)).replace("0", r"\d+"))
_PRESOLVED = "This is a decomposition of the presolved model, whose names differ from the file's"

Word = tuple[int, str]
"""With the number of its line."""


@dataclass
class _Section:
    keyword: str
    line: int
    number: int = BORDER
    names: list[Word] = field(default_factory=list)


def read_dec(source: Source, matrix: Matrix) -> Result:
    """The decomposition. Free text may come first, and the numbers of blocks may have gaps."""
    with located(source):
        rows, columns = set(matrix.row_names), set(matrix.column_names)
        sections = _sections(_words(source, matrix, rows | columns), rows, columns)
        flags = {section.keyword: section for section in sections if section.keyword in _FLAGS}
        _check_count(source, sections, flags)
        listed = [name for each in sections if each.keyword == "BLOCK" for _, name in each.names]
        is_blk = (
            bool(listed)
            and listed[0] in columns
            and (source.suffix == ".blk" or not rows.issuperset(listed))
            and sum(name in columns for name in listed) >= sum(name in rows for name in listed)
        )
        is_presolved = "PRESOLVED" in flags and flags["PRESOLVED"].number > 0
        labelling = _labelling(source, matrix, sections, is_blk, is_presolved)
    if is_presolved:
        note = "this is a decomposition of the presolved model, but its names are the file's"
        source.note(flags["PRESOLVED"].line, note)
    return labelling.result()


def _words(source: Source, matrix: Matrix, names: Container[str]) -> Iterator[Word]:
    sizes: dict[str, int] = {}
    has_begun = False
    for line, text in source.lines():
        text = text.strip()
        code = text if text in names else text.partition("\\")[0].rstrip()
        if has_begun or _FIRST_LINE.match(code):
            if not has_begun:
                _check_size(matrix, sizes)
            has_begun = True
            # A whole line may be a name with spaces.
            yield from [(line, code)] if code in names else ((line, w) for w in code.split())
        elif _ANY_SIZE.fullmatch(text):
            sizes[text] = line


def _check_size(matrix: Matrix, stated: dict[str, int]) -> None:
    """Our own files give the size of each statement of the model that they fit."""
    if stated and (size := SIZE_LINE(*matrix.shape, matrix.nonzeros)) not in stated:
        text, line = next(iter(stated.items()))
        cause = f"this decomposition is {text[2:].lower()}, and {matrix.name} is {size[6:]}"
        raise Fault(line, f"{cause}. To use it all the same, delete the lines with sizes")


def _sections(words: Iterator[Word], rows: set[str], columns: set[str]) -> list[_Section]:
    sections: list[_Section] = []
    for line, word in words:
        keyword, last = word.upper(), sections[-1].keyword if sections else _FLAGS[0]
        is_name = word in (rows if last in _BLOCK_ROWS + _BORDER_ROWS else columns)
        is_keyword = keyword in _NUMBERED + _UNNUMBERED
        if last not in _FLAGS and (
            not is_keyword or (is_name and word not in ("BLOCK", "MASTERCONSS"))
        ):
            sections[-1].names.append((line, word))
        elif keyword in _NUMBERED:
            place, number = next(words, (line, ""))
            if not re.fullmatch("[0-9]{1,9}", number):
                raise Fault(place, f"expected a number after {keyword}, not {shown(number)}")
            sections.append(_Section(keyword, line, int(number)))
        elif is_keyword:
            sections.append(_Section(keyword, line))
        else:
            raise Fault(line, f"expected NBLOCKS, BLOCK or MASTERCONSS, not {shown(word)}")
    return sections


def _check_count(source: Source, sections: list[_Section], flags: dict[str, _Section]) -> None:
    """Refuse a file that has more blocks than it announces, or that seems to be cut short."""
    if "NBLOCKS" not in flags:
        raise Fault(0, "NBLOCKS is missing, so this is no .dec or .blk file")
    blocks = {each.number for each in sections if each.keyword in _BLOCK_ROWS + _BLOCK_COLUMNS}
    stated = flags["NBLOCKS"]
    if len(blocks) == stated.number:
        return
    cause = f"NBLOCKS is {stated.number}, but the file lists {len(blocks)} block(s)"
    has_end = max(blocks, default=0) + (0 in blocks) >= stated.number
    has_end |= sections[-1].keyword in _UNNUMBERED
    is_partial = any(
        keyword in flags and flags[keyword].number == value
        for keyword, value in (("CONSDEFAULTMASTER", 0), ("INCOMPLETE", 1))
    )
    if len(blocks) > stated.number:
        raise Fault(stated.line, cause)
    if not (has_end or is_partial):
        raise Fault(stated.line, f"{cause}. It may be cut short; if not, add INCOMPLETE 1")
    source.note(stated.line, cause)


def _labelling(
    source: Source, matrix: Matrix, sections: list[_Section], is_blk: bool, is_presolved: bool
) -> Labelling:
    labelling, in_master = Labelling(source, matrix), {}
    of_rows = _BORDER_ROWS + (() if is_blk else _BLOCK_ROWS)
    for side in ("row", "column"):
        own = [each for each in sections if (each.keyword in of_rows) == (side == "row")]
        entries = [(section, *word) for section in own for word in section.names]
        naming = Naming(matrix, side, [name for _, _, name in entries], ".dec")
        for section, line, name in entries:
            index = naming.index(name, line, *[_PRESOLVED] * is_presolved)
            if index is None:
                continue
            if section.keyword in _MASTER_COLUMNS:
                in_master[index] = line
            elif is_blk and side == "column":
                is_shared = labelling.columns[index] not in (UNSET, section.number)
                labelling.columns[index] = BORDER if is_shared else section.number
            else:
                labelling.put(side, index, section.number, line)
    if is_blk:
        labelling.rows_from_columns(may_link=True)
    _keep_in_master(labelling, in_master)
    return labelling


def _keep_in_master(labelling: Labelling, lines: dict[int, int]) -> None:
    """A master column that touches only border rows fits any block. Another is a border column."""
    touched = touching(labelling.matrix, labelling.rows.clip(BORDER))
    linking = [column for column in lines if touched[column] != UNSET]
    for column in linking:
        labelling.put("column", column, BORDER, lines[column])
    if linking:
        name = labelling.matrix.column_names[linking[0]]
        note = f"{len(linking)} master column(s), such as {shown(name)}, are in a block's row"
        labelling.source.note(lines[linking[0]], f"{note}, and count as border columns")
