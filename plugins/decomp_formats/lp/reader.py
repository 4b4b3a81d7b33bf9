"""Reads CPLEX LP and its dialects, which disagree on whether `a-b` is a name or a difference."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from decomp_framework import Matrix, Source

from ..reading.faults import Fault, located, shown
from .options import NAMES
from .sections import DECLARING, Dialect, Sections
from .tokens import NAME, Tokens

# These put blanks between all tokens, and leave operators in names as the user gave them.
_WRITERS = {
    "Gurobi": r"(?:\s*+\\.*\n)*?\s*+\\\s*LP\s+format\s+\S+\s+for\s+model\s+browsing",
    "SCIP": r"\s*+\\\s*SCIP\s+STATISTICS",
    "PuLP": r"\s*+\\\*\s+\S+\s+\*\\\s+M(?:in|ax)imize[^\S\n]*+\n\s*+\S+:\s",
}
_ODD_NAME = re.compile(r"^(?:[\d.]|[^-+*^<>=:\[\]\n]*+[-+*^<>=:\[\]]).*", re.MULTILINE)
_OPERATOR = re.compile(r"[-+*^<>=:]|\n[\d.]")
_KEYWORD_IN_LINE = re.compile(
    r"(?im)^[^\\\n]*?[^\s\\][ \t]+(?:subject +to|such +that|s\.?t\.?|bounds?|end|bin\w*|gen\w*)\b"
)
_SPACED_HINT = f"If its names hold operators, set --option {NAMES.name}=spaced"
_CHOICE = f"Set --option {NAMES.name}=spaced for a name, or {NAMES.name}=plain for the other"

Reading = tuple[Matrix, Sections]


class LpFile(NamedTuple):
    """A model, and what else another file needs to refer to its parts."""

    matrix: Matrix
    objective: bytes | None
    """The objective's label."""


def read_lp(source: Source) -> LpFile:
    """The model, in the dialect that the file's writer, its content or the user calls for."""
    writer = next((w for w, top in _WRITERS.items() if re.match(top, source.head, re.I)), "")
    with located(source):
        if (choice := NAMES.value(source.options)) != "auto":
            matrix, sections = _read(Sections(source, Dialect(spaced=choice == "spaced")))
        elif writer == "Gurobi":
            matrix, sections = _from_gurobi(source)
        else:
            matrix, sections = _from_anyone(source, Dialect(writer=writer))
    if sections.dialect.spaced and _OPERATOR.search("\n" + "\n".join(matrix.column_names)):
        sections.draft.quirk(
            "names with operators", 0, "they are names, but not for HiGHS or CPLEX"
        )
    sections.draft.tell()
    return LpFile(matrix, sections.statements.objective_name)


def _read(sections: Sections) -> Reading:
    return sections.read(), sections


def _tried(source: Source, dialect: Dialect) -> Reading | None:
    with suppress(Fault):
        return _read(Sections(source, dialect))
    return None


def _from_gurobi(source: Source) -> Reading:
    sections = Sections(source, Dialect(spaced=True, writer="Gurobi"))
    try:
        matrix = sections.read()
    except Fault:
        _refuse_constants(sections)
        if (plain := _tried(source, Dialect(writer="Gurobi"))) and not plain[1].doubt:
            return plain  # someone has edited the file
        raise
    _refuse_constants(sections)
    if sections.draft.repeated_entries:
        note = "a row has a name twice, so several variables of that name may have become one"
        sections.draft.notes[note] = 0
    return matrix, sections


def _refuse_constants(sections: Sections) -> None:
    if line := sections.statements.constant_line:
        raise Fault(
            line,
            "Gurobi writes no constants here, so a column may have a number for its name. "
            f"Write the model as MPS, or for a constant set --option {NAMES.name}=plain",
        )


def _from_anyone(source: Source, plain: Dialect) -> Reading:
    sections = Sections(source, plain)
    try:
        reading = _read(sections)
    except Fault as fault:
        return _after(fault, sections)
    if not sections.doubt or not (spaced := _tried(source, replace(plain, spaced=True))):
        return reading
    odd, strange = _odd_names(spaced[0])
    if not odd or (not plain.writer and any(name[0] in "+-.0123456789" for name in odd)):
        return reading  # `3x` and `-y` are how people write
    if not strange:
        note = f"{shown(odd[0])} is read as several terms, though Gurobi would take it for a name"
        sections.draft.notes[note] = sections.doubt
        return reading
    if plain.writer == "SCIP":
        return spaced
    raise Fault(sections.doubt, f"{shown(strange[0])} could be a name or several terms. {_CHOICE}")


def _after(fault: Fault, failed: Sections) -> Reading:
    """Another reading of a file that the plain one fails on, if there is good reason for it."""
    source, plain = failed.source, failed.dialect
    may_flow = failed.section in DECLARING or _KEYWORD_IN_LINE.search(source.head)
    if may_flow and (flowing := _tried(source, replace(plain, flowing=True))):
        flowing[1].draft.quirk("sections that start in the middle of a line")
        return flowing
    if not (spaced := _tried(source, replace(plain, spaced=True))):
        raise fault
    odd, strange = _odd_names(spaced[0])
    is_declared = failed.section in DECLARING and any(name[0].isalpha() for name in strange)
    # GLPK and Xpress do not rename a column called inf.
    has_inf = not odd and any(
        name.lower() in ("inf", "infinity") for name in spaced[0].column_names
    )
    if plain.writer or is_declared or has_inf:
        return spaced
    raise Fault(fault.line, f"{fault.cause}. {_SPACED_HINT}") if strange else fault


def _odd_names(matrix: Matrix) -> tuple[list[str], list[str]]:
    """The columns' names that are several plain tokens, and those with a part that is no column."""
    names = _ODD_NAME.findall("\n".join(matrix.column_names))
    tokens, columns = Tokens.of("\n".join([*names, ""]).encode(), 0), set(matrix.column_names)
    is_odd = np.bincount(tokens.lines, minlength=len(names)) > 1
    unknown = tokens.words.mapped(lambda word: word.decode() not in columns, bool)
    is_strange = (
        np.bincount(tokens.lines[unknown & (tokens.kinds == NAME)], minlength=len(names)) > 0
    )
    odd, strange = ([names[at] for at in np.flatnonzero(m)] for m in (is_odd, is_odd & is_strange))
    return odd, strange
