"""A purpose's verdict, from a result's details. Any key may be missing."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from decomp_framework import Result
from decomp_toolkit.pages import finite, number, plain, prose

from .choices import Choice, items, levels_of, per_view

_HEADINGS = {True: "Looks worthwhile", False: "Unlikely to help", None: "No clear verdict"}
_LISTED = 8


def verdict_of(result: Result) -> str:
    """The verdict's text, or none."""
    verdict = result.details.get("verdict")
    return verdict if isinstance(verdict, str) else ""


def verdict_section(result: Result, choices: Sequence[Choice]) -> str:
    """What a purpose says of the result and of each alternative; empty without a verdict."""
    if not verdict_of(result):
        return ""
    parts = [_on_result(result), *(_on_other(result, each) for each in choices[1:] if each.result)]
    return f'<section id="verdict">{per_view(parts, "div")}</section>'


def _on_result(result: Result) -> str:
    worthwhile = result.details.get("worthwhile")
    heading = _HEADINGS[bool(worthwhile) if isinstance(worthwhile, bool | np.bool_) else None]
    bound = result.objective_bound.value if result.objective_bound else None
    facts = _bounds(result, bound) + _identical(result.details.get("identical_blocks"))
    return _part(result, heading, verdict_of(result), facts)


def _on_other(result: Result, choice: Choice) -> str:
    text = (
        f"Decomposition 0 was preferred to alternative {choice.number}, which has no verdict of "
        "its own. Once it is written to a file, `decomp check --for` gives it one."
    )
    return _part(result, "Not chosen", text, _bounds(result, finite(choice.figures.get("bound"))))


def _part(result: Result, heading: str, text: str, facts: Sequence[str]) -> str:
    if result.settings and (purpose := result.settings.to_dict()["purpose"]):
        heading += f" <code>--for {plain(purpose)}</code>"
    return f'<h2>{heading}</h2><p>{prose(text)}</p><p class="quiet">{" · ".join(facts)}</p>'


def _bounds(result: Result, own: float | None) -> list[str]:
    bounds = {**levels_of(result), "this decomposition": own}
    return [f"{name}: {number(bound)}" for name, bound in bounds.items() if bound is not None]


def _identical(groups: object) -> list[str]:
    """A phrase such as "identical blocks: 0 to 4; 5, 7", if there are any."""
    numbers = (
        sorted(int(block) for block in items(group) if finite(block) is not None)
        for group in items(groups)
    )
    phrases = [_runs(group) for group in numbers if len(group) > 1]
    if len(phrases) > _LISTED:
        phrases[_LISTED - 1 :] = [f"{len(phrases) - _LISTED + 1:,} more groups"]
    return ["identical blocks: " + "; ".join(phrases)] if phrases else []


def _runs(blocks: Sequence[int]) -> str:
    parts: list[str] = []
    for _, pairs in groupby(enumerate(blocks), lambda pair: pair[1] - pair[0]):
        run = [str(block) for _, block in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    if len(parts) > _LISTED:
        parts[_LISTED:] = [f"… ({len(blocks):,} in all)"]
    return ", ".join(parts)
