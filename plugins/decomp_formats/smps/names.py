"""The names of the deterministic equivalent's rows or columns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress

from decomp_toolkit.lazy_names import LazyNames

from ..reading.arrays import Array


class ScenarioNames(LazyNames):
    """The first stage's names, and then the second stage's with `_s0`, `_s1` and so on."""

    def __init__(self, names: Sequence[str], late: Array, scenarios: int) -> None:
        self._first, self._second = list(compress(names, ~late)), list(compress(names, late))
        self._scenarios = scenarios
        self._mark, repeated = "_s", set(self._second)
        while any(self._is_copy(name, repeated) for name in self._first):
            self._mark = f"_{self._mark}"

    def _is_copy(self, name: str, repeated: set[str]) -> bool:
        """Whether a scenario's copy of a repeated name would be this name."""
        stem, _, number = name.rpartition(self._mark)
        return stem in repeated and number.isdecimal() and float(number) < self._scenarios

    def __len__(self) -> int:
        return len(self._first) + self._scenarios * len(self._second)

    def _name_at(self, at: int) -> str:
        if at < len(self._first):
            return self._first[at]
        scenario, place = divmod(at - len(self._first), len(self._second))
        return f"{self._second[place]}{self._mark}{scenario}"

    def __iter__(self) -> Iterator[str]:
        yield from self._first
        for scenario in range(self._scenarios):
            suffix = f"{self._mark}{scenario}"
            yield from [name + suffix for name in self._second]
