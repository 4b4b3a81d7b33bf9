"""The lines that `--border` pins."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..data.errors import InputError
from ..data.matrix import Matrix


def lines_named(matrix: Matrix, items: Sequence[Any]) -> Iterator[NDArray[np.intp]]:
    """For each pattern or component of a live model, the lines that it stands for, rows first."""
    names = [*matrix.row_names, *matrix.column_names]
    by_key: dict[object, list[int]] = {}
    live = [*matrix.constraints, *matrix.variables]
    for line, (name, part) in enumerate(zip(names, live, strict=True)):
        by_key.setdefault(name if isinstance(part, str) else _key(part), []).append(line)
    for item in items:
        if isinstance(item, str):
            lines = np.flatnonzero(np.fromiter(map(_matcher(item), names), bool, len(names)))
            advice = (
                "It must match whole names, as a wildcard pattern such as 'demand*' or as a "
                "regular expression."
            )
        else:
            lines = np.array([i for m in _members(item) for i in by_key.get(_key(m), ())], np.intp)
            advice = "Give a pattern, or a constraint or variable that the live model uses."
        if not len(lines):
            raise InputError(f"--border {str(item)!r} matches no row or column. {advice}")
        yield lines


def _key(part: Any) -> object:
    """Some libraries make a new object each time for the variable or constraint at an index."""
    index = part.index if hasattr(part, "index") else getattr(part, "id", None)  # PuLP 4 has `id`
    return (type(part), index) if isinstance(index, int) and index >= 0 else id(part)


def _members(component: Any) -> list[Any]:
    """A component itself, and the members of an indexed one or of an array of any depth."""
    if hasattr(component, "tolist"):
        return _members(component.tolist())
    if isinstance(component, list):
        return [member for item in component for member in _members(item)]
    values = getattr(component, "values", None)
    return [component, *(values() if callable(values) else ())]


def _matcher(pattern: str) -> Callable[[str], bool]:
    """Whole names, by wildcards (brackets are literal, as in `demand[*]`) or as a regex."""
    forms = [re.compile(re.escape(pattern).replace(r"\*", ".*").replace(r"\?", "."))]
    # Only a pattern with more than wildcards is a regex: `x*` must not match the name `xxx` alone.
    if re.search(r"[\\^$|()+{]|\.[*?]|\[[^]]*\w-\w", pattern):
        try:
            forms.append(re.compile(pattern))
        except re.error:
            return lambda name: bool(forms[0].fullmatch(name))
    return lambda name: any(form.fullmatch(name) for form in forms)
