"""The plain MPS and LP that GCG, SCIP and CPLEX all read as decomp does.

A file that strays from it may well load. But a needless copy does no harm, and a misread does.
"""

from __future__ import annotations

import gzip
import re
import zlib
from pathlib import Path

from decomp_framework import Matrix

from ..origin import Origin
from ..writing.names import LP_NAMES, MPS_NAMES, legal, renaming

_NUMBER = rb"(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?+"
_MPS_PARTS = {
    b"name": rb"[ ]++[^\s$*]\S*+",
    b"value": rb"[ ]++[-+]?" + _NUMBER,
    b"end": rb"[ ]*+\n(?:\*.*+\n|\n)*+",
}
_MPS_PARTS[b"entries"] = rb"%(name)b(?:%(name)b%(value)b){1,2}+%(end)b" % _MPS_PARTS
_MPS = (
    rb"""
    (?:\*.*+\n|\n)*+ NAME(?:[ ].*+)?%(end)b
    (?:OBJSENSE%(end)b [ ]++M(?:AX|IN)%(end)b)?+
    ROWS%(end)b (?:[ ]++[NLGE]%(name)b%(end)b)++
    COLUMNS%(end)b (?=.{14})  # SCIP takes a shorter first line for fixed MPS
    (?:%(entries)b | %(name)b[ ]++'MARKER'[ ]++'INT(?:ORG|END)'%(end)b)*+
    RHS%(end)b (?:%(entries)b)*+
    (?:RANGES%(end)b (?:%(entries)b)*+)?+
    (?:BOUNDS%(end)b (?:
        [ ]++(?:UP|LO|FX|LI|UI)%(name)b%(name)b%(value)b%(end)b
        | [ ]++(?:FR|MI|PL|BV)%(name)b%(name)b(?:%(value)b)?%(end)b
    )*+)?+
    ENDATA\s*+
"""
    % _MPS_PARTS
)

_LP_PARTS = {
    b"word": rb"[a-z_!\"\#$%&()?@`'{}|~][^\s+\-*^<>=:\[\]]*+",
    b"number": _NUMBER,
    b"limit": rb"\s*+[-+]?\s*+(?:%b|inf(?:inity)?\b)" % _NUMBER,
    b"keyword": rb"(?:subject|such|s\.?t\.?|bounds?|gen(?:erals?)?|bin(?:ary|aries)?|end)\s",
}
_LP_PARTS[b"name"] = rb"\s*+(?!%(keyword)b)%(word)b" % _LP_PARTS
_LP_PARTS[b"term"] = rb"\s*+(?:%(number)b)?+%(name)b" % _LP_PARTS
_LP_PARTS[b"sum"] = rb"(?:\s*+[-+])?+%(term)b(?:\s*+[-+]%(term)b)*+" % _LP_PARTS
_LP = (
    rb"""(?i)
    \s*+m(?:in|ax)(?:imize)?\s (?:%(name)b[ ]*+:)?+ (?:%(sum)b)?+ (?:\s*+[-+]\s*+%(number)b)?+
    \s*\n[ ]*+(?:subject[ ]to|such[ ]that|s\.t\.|st)[ ]*+\n
    (?:%(name)b[ ]*+: %(sum)b \s*+(?:<=?|>=?|=)\s*+[-+]?\s*+%(number)b[ ]*+\n)*+
    (?:\s*+bounds[ ]*+\n (?:
        (?:%(limit)b[ ]*+<=%(name)b(?:[ ]*+<=%(limit)b)?+ | %(name)b[ ]*+(?:[<>]?=%(limit)b|free))
        [ ]*+\n
    )*+)?+
    (?:\s*+(?:gen(?:erals?)?|bin(?:ary|aries)?)[ ]*+\n (?:%(name)b)*+)*+
    \s*+end\s*+
"""
    % _LP_PARTS
)


def reading_trouble(matrix: Matrix, source: str | None) -> str | None:
    """Why a solver may not read the model from the user's file, as a clause, or None."""
    origin = Origin.of(matrix)
    if origin.invented_names:
        return "the model has no file that names every row"
    if odd := sorted(origin.quirks | origin.dropped):
        return f"solvers differ on what the model's file has: {', '.join(odd)}"
    if source is None or not matrix.model:
        return None
    if source == "-" or not (path := Path(source)).is_file():
        return "the model came through a pipe"
    suffix = Path(path.name.removesuffix(".gz")).suffix
    if suffix not in (".mps", ".lp"):
        return f"solvers expect .mps or .lp, packed in .gz at most, and not {path.name}"
    names = list(matrix.column_names), list(matrix.row_names)
    for old in names:
        if renaming(old, new := legal(old, LP_NAMES if suffix == ".lp" else MPS_NAMES)):
            name = next(name for name, other in zip(old, new, strict=True) if name != other)
            return f"not every solver reads a name such as {name!r} in {path.name}"
    if not _is_plain(path, suffix):
        return f"not every solver reads the dialect of {path.name}"
    return None


def _is_plain(path: Path, suffix: str) -> bool:
    try:
        text = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    except (OSError, EOFError, zlib.error):
        return False
    text = text.replace(b"\r\n", b"\n").replace(b"\t", b" ")
    if suffix == ".lp":
        text = re.sub(rb"\\.*", b"", text)
    return bool(re.fullmatch(_LP if suffix == ".lp" else _MPS, text, re.VERBOSE))
