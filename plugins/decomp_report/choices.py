"""A result, its alternatives and a purpose's candidates as one list. Any detail may be missing."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from decomp_framework import Result
from decomp_toolkit.pages import Points, finite

_LEVELS = {"lp_bound": "LP bound", "root_bound": "root with cuts"}

Figures = Mapping[str, Any]


@dataclass(frozen=True)
class Choice:
    """One decomposition that the run considered."""

    number: int
    """What `--pick` calls it."""
    figures: Figures
    """Its shape, and what a purpose says of it, by the keys of `details["candidates"]`."""
    result: Result | None = None
    """None for a candidate whose labels were not kept."""

    @property
    def progress(self) -> Points:
        pairs = (items(pair) for pair in items(self.figures.get("progress")))
        points = ((finite(pair[0]), finite(pair[1])) for pair in pairs if len(pair) == 2)
        return [(at, bound) for at, bound in points if at is not None and bound is not None]


def choices_of(result: Result) -> list[Choice]:
    """The result, then its alternatives, then the candidates that are neither."""
    assert result.decomposition
    candidates = [
        each for each in items(result.details.get("candidates")) if isinstance(each, Mapping)
    ]
    scored = replace(result, measures=result.scores(result.decomposition))
    picked = result.details.get("alternative")
    number = picked if isinstance(picked, int) else 0
    chosen = candidates.pop(0) if candidates else {}
    choices = [Choice(number, {**chosen, **_shape(result)}, scored)]
    for number in range(1, len(result.alternatives) + 1):
        other = result.alternative(number)
        shape = _shape(other)
        choices.append(Choice(number, {**_take_alike(candidates, shape), **shape}, other))
    return choices + [Choice(*each) for each in enumerate(candidates, len(choices))]


def per_view(parts: Iterable[str], tag: str = "span") -> str:
    """HTML for the result and for each alternative. The page shows that of the one in view."""
    return "".join(
        f'<{tag} data-view="{view}"{" hidden" if view else ""}>{part}</{tag}>'
        for view, part in enumerate(parts)
    )


def levels_of(result: Result) -> dict[str, float]:
    """The bounds that the candidates are measured against, by name."""
    given = {name: finite(result.details.get(key)) for key, name in _LEVELS.items()}
    return {name: level for name, level in given.items() if level is not None}


def items(value: object) -> list[Any]:
    """The value if it is some kind of list, or else an empty one."""
    return list(value) if isinstance(value, list | tuple | np.ndarray) else []


def _shape(result: Result) -> Figures:
    found = result.decomposition
    assert found
    return {
        "blocks": found.blocks,
        "border_rows": len(found.border_rows),
        "border_columns": len(found.border_columns),
    }


def _take_alike(candidates: list[Figures], shape: Figures) -> Figures:
    """Remove the first candidate of this shape. A purpose may list them in an order of its own."""
    for place, candidate in enumerate(candidates):
        if all(finite(candidate.get(key)) in (None, count) for key, count in shape.items()):
            return candidates.pop(place)
    return {}
