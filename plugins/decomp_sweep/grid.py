"""From the lists on the command line to the checked settings of every run."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from decomp_framework import (
    Component,
    GraphModel,
    InputError,
    Settings,
    check_settings,
    measure_from,
    registry,
)
from decomp_framework.toolkit.arguments import parse_options, spellings

from .flags import LISTS, SINGLES

Point = dict[str, Any]
"""Keywords of `decompose` as plain values, except that `blocks` may be AUTO or SCALED."""

AUTO, SCALED = "auto", "scaled"
MOST_RUNS = 1_000_000


def _block_count(text: str) -> int | str:
    return text if text in (AUTO, SCALED) else int(text)


FIRST_SETTINGS = (
    *("method", "form", "partitioner", "refine", "measure", "effort", "mode", "dummy_ratio"),
    *("imbalance", "time_limit", "weights", "load", "min_rows", "max_rows", "min_columns"),
    *("max_columns", "runs", "threads", "blocks", "seed", "allow_empty_blocks", "by_name"),
    *("border", "options"),
)
"""The settings that every stored table has, in the order of its columns."""
LATER_SETTINGS = {
    name: default
    for name, default in Settings().to_dict().items()
    if name in (*LISTS, *SINGLES) and name not in FIRST_SETTINGS
}
"""The others, with the defaults that a table without their columns implies."""
SETTINGS = (*FIRST_SETTINGS, *LATER_SETTINGS)

_TYPES: dict[str, Callable[[str], Any]] = LISTS | {"blocks": _block_count}
_EXPECTED = {int: "whole numbers", float: "numbers", _block_count: "numbers, auto or scaled"}


def make_grid(flags: Mapping[str, Any], option_pairs: Sequence[str]) -> list[Point]:
    """Every combination, but for those where a method lacks the weights or the option."""
    given = {"threads": "1"} | {name: text for name, text in flags.items() if text is not None}
    lists = {n: _values(n, given[n]) for n in SETTINGS if n in LISTS and n in given}
    choices: dict[str, list[str]] = {}
    for pair in option_pairs:
        for key, value in parse_options([pair]).items():
            choices.setdefault(key, []).append(value)
    check_count(math.prod(map(len, [*lists.values(), *choices.values()])))
    for text in lists.get("measure", ()):
        measure_from(text)
    singles = {name: flags.get(name) for name in SINGLES}
    methods = lists.get("method", [Settings.method])
    points = {}
    for keywords, options in itertools.product(_product(lists), _product(choices)):
        own = _options_of(keywords.get("method", Settings.method), methods, options)
        point = _checked(keywords | singles | {"options": own})
        model = registry().find(GraphModel, point["method"])
        if not model or "weights" not in lists or point["weights"] in model.weightings:
            points[repr(point)] = point
    for name, other in (("method", "--weights"), ("weights", "--method")):
        for value in lists.get(name, ()):
            if all(point[name] != value for point in points.values()):
                raise InputError(f"--{name} {value} goes with none of the given {other}.")
    return list(points.values())


def check_count(runs: int) -> None:
    if runs > MOST_RUNS:
        raise InputError(f"That makes {runs:,} runs, and a sweep takes {MOST_RUNS:,}. Split it.")


def _values(name: str, text: str) -> list[Any]:
    convert, words = _TYPES[name], [word.strip() for word in text.split(",")]
    try:
        if all(words):
            return [convert(word) for word in words]
    except ValueError:
        pass
    flag, expected = spellings(name)[0], _EXPECTED.get(convert, "names")
    raise InputError(f"{flag} takes {expected}, separated by commas, not {text!r}.")


def _product(lists: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values())]


def _checked(keywords: Mapping[str, Any]) -> Point:
    """A typo is refused now, instead of costing a row for every file."""
    blocks = keywords.get("blocks", AUTO)
    number = blocks if isinstance(blocks, int) else None
    settings = Settings.from_keywords({**keywords, "blocks": number})
    check_settings(settings)
    values = settings.to_dict()
    return {name: values[name] for name in SETTINGS} | {"blocks": blocks}


def _options_of(method: str, methods: list[str], options: dict[str, str]) -> dict[str, str]:
    """The options, less those that belong to the sweep's other methods alone."""
    parts, kept = registry().all(Component), {}
    for key, value in sorted(options.items()):
        owners = [part for part in parts if any(option.name == key for option in part.options)]
        readers = {part.name if part.kind == "method" else method for part in owners}
        if method in readers or readers.isdisjoint(methods):
            kept[key] = value
    return kept
