"""Everything that a user can set for a run, checked once."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from ..data.errors import InputError, unknown_name

if TYPE_CHECKING:
    from ..data.decomposition import Decomposition

_CHOICES = {
    "form": ("arrowhead", "bordered", "bordered-columns"),
    "load": ("balanced", "loose", "medium", "tight"),
    "weights": ("unary", "prop-size", "aprop-degree"),
    "mode": ("kway", "recursive"),
    "effort": ("fast", "normal", "thorough"),
}
_LEAST_INTEGER = {
    **dict.fromkeys(("blocks", "max_rows", "max_columns", "runs", "threads", "top"), 1),
    **dict.fromkeys(("min_rows", "min_columns", "seed"), 0),
}
_MOST_NUMBER = {"dummy_ratio": 100, "imbalance": math.inf, "time_limit": math.inf}


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keyword arguments of `decompose`, which are also the flags of `decomp run`.

    None leaves the choice to the method.
    """

    blocks: int | None = None
    form: str | None = None
    method: str = "auto"
    partitioner: str | None = None
    load: str | None = None
    min_rows: int | None = None
    max_rows: int | None = None
    min_columns: int | None = None
    max_columns: int | None = None
    allow_empty_blocks: bool = False
    by_name: str | None = None
    border: tuple[str, ...] = ()
    measure: str | Callable[[Decomposition], float] | None = None
    refine: str | None = None
    weights: str = "unary"
    dummy_ratio: float = 0.0
    imbalance: float | None = None
    mode: str = "kway"
    runs: int = 1
    effort: str = "normal"
    time_limit: float | None = None
    seed: int = 0
    threads: int = field(default_factory=_usable_cores)
    top: int = 1
    options: Mapping[str, object] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in choices:
                raise unknown_name(name, value, choices)
        for name, least in _LEAST_INTEGER.items():
            if (value := getattr(self, name)) is not None:
                if not isinstance(value, Integral) or int(value) < least:
                    raise _refusal(name, f"a whole number of at least {least}", value)
                object.__setattr__(self, name, int(value))
        for name, most in _MOST_NUMBER.items():
            if (value := getattr(self, name)) is not None:
                if not isinstance(value, Real) or not 0 <= float(value) < most:
                    raise _refusal(name, f"a number from 0 and below {most}", value)
                object.__setattr__(self, name, float(value))
        border: Any = self.border
        object.__setattr__(self, "border", (border,) if isinstance(border, str) else tuple(border))

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Settings:
        """Settings from keyword arguments, where None stands for the default."""
        known = [entry.name for entry in fields(cls)]
        for key in keywords:
            if key not in known:
                raise unknown_name("setting", key, known)
        return cls(**{key: value for key, value in keywords.items() if value is not None})

    def to_dict(self) -> dict[str, Any]:
        """Plain values: `decompose(source, **settings.to_dict())` repeats the run."""
        values = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        if callable(self.measure):
            values["measure"] = getattr(self.measure, "name", "custom")
        options = {key: str(value) for key, value in self.options.items()}
        return {**values, "border": list(self.border), "options": options}

    def arguments(self) -> list[str]:
        """The words after `decomp run FILE` that repeat the run."""
        words = []
        defaults = Settings().to_dict() | {"threads": None}
        for name, value in self.to_dict().items():
            if value == defaults[name]:
                continue
            if name == "options":
                words += [f"--option={key}={text}" for key, text in value.items()]
            elif value is True:
                words.append(_flag(name))
            else:
                items = value if isinstance(value, list) else [value]
                words += [f"{_flag(name)}={item}" for item in items]
        return words


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _refusal(name: str, expected: str, value: object) -> InputError:
    expected = expected.removesuffix(" and below inf")
    return InputError(f"{_flag(name)} must be {expected}, not {value!r}.")
