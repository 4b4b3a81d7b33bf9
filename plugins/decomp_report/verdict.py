"""A purpose's verdict and its candidates, from a result's details. Any key may be missing."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from decomp_framework import Result

from .chart import Points, chart, colour_of
from .markup import finite, number, percent, plain, prose

_HEADINGS = {True: "Looks worthwhile", False: "Unlikely to help", None: "No clear verdict"}
_LEVELS = {"lp_bound": "LP bound", "root_bound": "root with cuts"}
_LISTED = 8
_COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "blocks": ("blocks", number),
    "border_rows": ("border rows", number),
    "border_columns": ("border columns", number),
    "largest_share": ("largest block", percent),
    "integers_in_blocks": ("integers in blocks", number),
    "bound": ("bound", number),
    "rounds": ("rounds", number),
    "outcome": ("outcome", lambda outcome: prose(outcome or "")),
}


def verdict_of(result: Result) -> str:
    """The verdict's text, or none."""
    verdict = result.details.get("verdict")
    return verdict if isinstance(verdict, str) else ""


def verdict_section(result: Result) -> str:
    """The part of the page that a purpose adds; empty for a result without a verdict."""
    details = result.details
    if not (verdict := verdict_of(result)):
        return ""
    worthwhile = details.get("worthwhile")
    heading = _HEADINGS[bool(worthwhile) if isinstance(worthwhile, bool | np.bool_) else None]
    if result.settings and result.settings.purpose:
        heading += f" <code>--for {plain(result.settings.purpose)}</code>"
    candidates = [each for each in _items(details.get("candidates")) if isinstance(each, Mapping)]
    given = {name: finite(details.get(key)) for key, name in _LEVELS.items()}
    levels = {name: level for name, level in given.items() if level is not None}
    facts = [f"{name}: {number(level)}" for name, level in levels.items()]
    if result.objective_bound:
        facts.append(f"this decomposition: {number(result.objective_bound.value)}")
    facts += _identical(details.get("identical_blocks"))
    return (
        f'<section id="verdict"><h2>{heading}</h2>'
        f'<p>{prose(verdict)}</p><p class="quiet">{" · ".join(facts)}</p>'
        f'<div class="trial">{_table(candidates)}'
        f"{chart([_points(each) for each in candidates], levels)}</div></section>"
    )


def _items(value: object) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | np.ndarray) else []


def _points(candidate: Mapping[str, Any]) -> Points:
    pairs = (_items(pair) for pair in _items(candidate.get("progress")))
    points = ((finite(pair[0]), finite(pair[1])) for pair in pairs if len(pair) == 2)
    return [(at, bound) for at, bound in points if at is not None and bound is not None]


def _table(candidates: Sequence[Mapping[str, Any]]) -> str:
    if not candidates:
        return ""
    keys = [key for key in _COLUMNS if any(each.get(key) is not None for each in candidates)]
    if not any(each.get("rounds") for each in candidates):
        keys = [key for key in keys if key != "rounds"]
    head = "".join(f'<th class="{key}">{_COLUMNS[key][0]}</th>' for key in keys)
    rows = []
    for place, each in enumerate(candidates):
        key_mark = f'<i class="key" style="background:{colour_of(place)}"></i>' * bool(
            _points(each)
        )
        cells = "".join(f'<td class="{key}">{_COLUMNS[key][1](each.get(key))}</td>' for key in keys)
        origin = key_mark + plain(each.get("origin", ""))
        rows.append(f'<tr aria-current="{str(not place).lower()}"><td>{origin}</td>{cells}</tr>')
    return (
        f'<div class="scroll"><table id="candidates"><thead><tr><th>candidate</th>{head}</tr>'
        f"</thead><tbody>{''.join(rows)}</tbody></table></div>"
    )


def _identical(groups: object) -> list[str]:
    """A phrase such as "identical blocks: 0 to 4; 5, 7", if there are any."""
    numbers = (
        sorted(int(block) for block in _items(group) if finite(block) is not None)
        for group in _items(groups)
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
    rest = f", … ({len(blocks):,} in all)" * (len(parts) > _LISTED)
    return ", ".join(parts[:_LISTED]) + rest
