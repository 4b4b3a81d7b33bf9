"""Everything that a user can set for a run: stated, described and checked once."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..data.errors import InputError, unknown_name
from .component import Component
from .registry import registry

if TYPE_CHECKING:
    from ..data.decomposition import Decomposition

AUTOMATIC = "auto"
"""The value of `--method` that leaves the choice open. A plugin's method takes this name."""
UNWEIGHTED = "unary"
"""The value of `--weights` that gives every net the weight 1."""
NONE = "none"
"""The value of `--refine` and `--for` that turns the step off."""


@dataclass(frozen=True)
class Flag:
    """How the commands spell, describe and check one setting."""

    metavar: str
    help: str
    type: Any = str
    """`str`, `int`, `float`, `bool`, or `list` for a flag that can be repeated."""
    spellings: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    least: int = 0
    below: float = math.inf


def _setting(default: Any, *described: Any, **checked: Any) -> Any:
    return field(default=default, metadata={Flag: Flag(*described, **checked)})


def _choice(default: str | None, what: str, *choices: str) -> Any:
    text = f"{what}: {', '.join(choices[:-1])} or {choices[-1]}."
    return _setting(default, "NAME", text, choices=choices)


_CGROUP = Path("/sys/fs/cgroup")


def _usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):  # a container's quota; "max" or −1 stands for none
            quota, period = map(int, " ".join((_CGROUP / n).read_text() for n in names).split())
            if quota > 0:
                return min(cores or 1, math.ceil(quota / period))
    return cores or 1


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keyword arguments of `decompose`, which are also the flags of `decomp run`.

    None leaves the choice to the method.

    >>> Settings(blocks=4, purpose="benders", threads=1).arguments()
    ['--blocks=4', '--for=benders', '--threads=1']
    """

    blocks: int | None = _setting(
        None, "K", "How many blocks. Left out: chosen for you.", int, ("--blocks", "-k"), least=1
    )
    purpose: str | Component | None = _setting(
        None, "NAME", "What a solver is to do with it; or none.", str, ("--for",)
    )
    form: str | None = _choice(None, "The shape", "arrowhead", "bordered", "bordered-columns")
    symmetric: bool = _setting(False, "", "One label for row i and column i.", bool)
    matching: bool = _setting(
        False, "", "As --symmetric, after matching each column with a row.", bool
    )
    method: str = _setting(AUTOMATIC, "NAME", "How to search; by default auto.")
    partitioner: str | None = _setting(None, "NAME", "What cuts a graph model's graph.")
    backend: str | None = _setting(None, "NAME", "The LP and MIP solver.")
    load: str | None = _choice(None, "Block sizes", "balanced", "loose", "medium", "tight")
    min_rows: int | None = _setting(None, "N", "Fewest rows of a block.", int)
    max_rows: int | None = _setting(None, "N", "Most rows of a block.", int, least=1)
    min_columns: int | None = _setting(None, "N", "Fewest columns of a block.", int)
    max_columns: int | None = _setting(None, "N", "Most columns of a block.", int, least=1)
    allow_empty_blocks: bool = _setting(False, "", "A block may lack rows or columns.", bool)
    by_name: str | None = _setting(None, "REGEX", "Blocks from what this captures in the names.")
    border: tuple[Any, ...] = _setting(
        (), "PATTERN", "Rows or columns that must be in the border; repeatable.", list
    )
    measure: str | Callable[[Decomposition], float] | None = _setting(
        None, "EXPR", "A name, or a mixture such as '0.9*NAME + 0.1*OTHER'."
    )
    refine: str | None = _setting(None, "NAME", "How to improve the method's answer; or none.")
    weights: str = _setting(UNWEIGHTED, "NAME", "A graph model's weighting; by default unary.")
    dummy_ratio: float = _setting(
        0.0, "R", "Isolated vertices to add, as a share of all.", float, below=100
    )
    imbalance: float | None = _setting(None, "E", "How far above the average a part may be.", float)
    mode: str = _choice("kway", "How to partition", "kway", "recursive")
    runs: int = _setting(1, "N", "Keep the best of N partitions.", int, least=1)
    effort: str = _choice("normal", "How much work to do", "fast", "normal", "thorough")
    time_limit: float | None = _setting(
        None, "S", "Stop after S seconds with the best so far.", float
    )
    seed: int = _setting(0, "N", "The same seed gives the same answer.", int)
    threads: int = field(
        default_factory=_usable_cores,
        metadata={Flag: Flag("N", "By default all cores.", int, least=1)},
    )
    top: int = _setting(1, "N", "Give up to N distinct decompositions.", int, least=1)
    options: Mapping[str, object] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, flag in FLAGS.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, _checked(name, flag, value))
        if self.purpose == NONE:
            object.__setattr__(self, "purpose", None)
        if self.matching:
            object.__setattr__(self, "symmetric", True)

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
        if isinstance(self.purpose, Component):
            values["purpose"] = self.purpose.name
        options = {key: str(value) for key, value in self.options.items()}
        return {**values, "border": list(map(str, self.border)), "options": options}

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
                words.append(spellings(name)[0])
            else:
                items = value if isinstance(value, list) else [value]
                words += [f"{spellings(name)[0]}={item}" for item in items]
        return words


FLAGS: dict[str, Flag] = {f.name: f.metadata[Flag] for f in fields(Settings) if f.metadata}
"""The flag of each setting but `options`."""


def spellings(name: str) -> tuple[str, ...]:
    """A setting's flags on the command line, the long one first."""
    return FLAGS[name].spellings or ("--" + name.replace("_", "-"),)


def _checked(name: str, flag: Flag, value: Any) -> Any:
    def refusal(expected: str) -> InputError:
        return InputError(f"{spellings(name)[0]} must be {expected}, not {value!r}.")

    if flag.choices and value not in flag.choices:
        raise registry().unknown(name, value, flag.choices)
    if flag.type is list:
        # A live model's component can be iterable, and is one item all the same.
        is_one = isinstance(value, str) or not isinstance(value, Iterable) or hasattr(value, "name")
        return (value,) if is_one else tuple(value)
    if flag.type is int and not (isinstance(value, Integral) and int(value) >= flag.least):
        raise refusal(f"a whole number of at least {flag.least}")
    if flag.type is float and not (isinstance(value, Real) and 0 <= float(value) < flag.below):
        raise refusal(f"a number from 0 and below {flag.below}".removesuffix(" and below inf"))
    return value if flag.type is str else flag.type(value)
