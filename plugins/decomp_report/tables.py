"""The table of the decompositions to choose from, and that of the measures, each explained."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from decomp_framework import Measure, Result, registry
from decomp_toolkit.pages import number, percent, plain, prose, summary

from .chart import colour_of
from .choices import Choice, items, per_view

_FIGURES: dict[str, tuple[str, Callable[[Any], str]]] = {
    "bound": ("bound", number),
    "outcome": ("outcome", lambda outcome: prose(outcome or "—")),
    "blocks": ("blocks", number),
    "border_rows": ("border rows", number),
    "border_columns": ("border columns", number),
    "largest_share": ("largest block", percent),
    "integers_in_blocks": ("integers in blocks", number),
    "rounds": ("rounds", number),
}
# The headings and outcomes that do not explain themselves.
_MEANINGS = {
    "largest block": "its share of the nonzeros",
    "converged": "more rounds would not improve the bound",
    "cut short": "the trial moved on before the bound converged, so it may still improve",
    "refuted": "a solution contradicted its bound, which is withdrawn",
    "stalled": "the rounds stopped gaining before the bound converged",
    "integral": "each block's LP is integral, so the bound is the LP's",
    "infeasible": "the rounds proved that the model has no solution",
    "not tried": "the trial ended before its turn",
}


class _Column(NamedTuple):
    heading: str
    cells: list[str]


def choices_table(choices: Sequence[Choice]) -> str:
    """A row for each. Those that the page can draw have a button."""
    columns = _figure_columns(choices) + _score_column(choices)
    head = "".join(f'<th data-label="{name}">{name}</th>' for name, _ in columns)
    rows = []
    for place, choice in enumerate(choices):
        cells = "".join(f'<td data-label="{name}">{cells[place]}</td>' for name, cells in columns)
        rows.append(f"<tr><td>{_name(choice, place)}</td>{cells}</tr>")
    return (
        f'<div class="wide"><table id="choices"><thead><tr><th>decomposition</th>{head}</tr>'
        f"</thead><tbody>{''.join(rows)}</tbody></table></div>"
        f'<p id="notes" class="quiet">{" ".join(_notes(choices, columns))}</p>'
    )


def measures_table(views: Sequence[Result]) -> str:
    """Each measure's score, under which stands the first paragraph of its docstring."""
    measures = {measure.name: measure for measure in registry().all(Measure)}
    if problem := views[0].problem:
        measures[problem.measure.name] = problem.measure
    rows = []
    for name in views[0].measures:
        scores = per_view(_score(view, name) for view in views)
        rows.append(
            f'<tr><td>{plain(name)} <div class="quiet">{summary(measures[name])}</div></td>'
            f"<td>{scores}</td></tr>"
        )
    return (
        '<table id="measures"><thead><tr><th>from 0 to 1; higher is better</th><th>score</th></tr>'
        f"</thead><tbody>{''.join(rows)}</tbody></table>"
    )


def _figure_columns(choices: Sequence[Choice]) -> list[_Column]:
    columns = []
    for key, (heading, text_of) in _FIGURES.items():
        values = [choice.figures.get(key) for choice in choices]
        is_idle = key == "rounds" and not any(values)
        if any(value is not None for value in values) and not is_idle:
            columns.append(_Column(heading, list(map(text_of, values))))
    return columns


def _score_column(choices: Sequence[Choice]) -> list[_Column]:
    """The run's own measure, unless a purpose has ranked them by something else."""
    first = choices[0].result
    assert first
    if not first.measures or items(first.details.get("candidates")):
        return []
    name = next(iter(first.measures))
    return [_Column(plain(name), [_score(each.result, name) for each in choices if each.result])]


def _score(result: Result, name: str) -> str:
    return f"{result.measures[name]:.4f}"


def _name(choice: Choice, place: int) -> str:
    name = f"<b>{choice.number}</b> {plain(choice.figures.get('origin', ''))}".strip()
    if choice.progress:
        name += f'<i class="key" style="background:{colour_of(place)}"></i>'
    return f"<button>{name}</button>" if choice.result else name


def _notes(choices: Sequence[Choice], columns: Sequence[_Column]) -> list[str]:
    shown = {text for heading, cells in columns for text in (heading, *cells)}
    notes = [f"<b>{term}</b>: {meaning}." for term, meaning in _MEANINGS.items() if term in shown]
    if not choices[-1].result:
        notes.append(prose(f"To see or write a grey row, run with `--top {len(choices)}`."))
    return notes
