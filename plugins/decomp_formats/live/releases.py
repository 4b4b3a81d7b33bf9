"""What happens with a release of a library that its reader was not written for."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from decomp_framework import DecompWarning, InputError

NEWEST_KNOWN = {
    "gurobipy": (14,),
    "highspy": (1,),
    "linopy": (0, 10),
    "pulp": (4,),
    "pyomo": (6,),
    "pyscipopt": (6,),
}
"""By library, the newest series of releases that the tests have passed with."""


@contextmanager
def reading_from(library: str) -> Iterator[None]:
    """A later series may have parts that the reader does not ask for, so it gets a note."""
    from importlib import metadata

    try:
        release = metadata.version(library)
    except metadata.PackageNotFoundError:  # it is on the path without being installed
        release = ""
    known = NEWEST_KNOWN[library]
    if tuple(map(int, re.findall(r"\d+", release)))[: len(known)] <= known:
        yield
        return
    age = f"{library} {release} is newer than the {'.'.join(map(str, known))}.x that decomp knows"
    advice = "Upgrade decomp, or give it the model as an MPS file."
    note = f"{age}, so a new kind of constraint or variable may be missed. {advice}"
    warnings.warn(note, DecompWarning, stacklevel=3)
    try:
        yield
    except (AttributeError, KeyError, TypeError) as error:
        raise InputError(f"{age}, and its model cannot be read: {error}. {advice}") from None
