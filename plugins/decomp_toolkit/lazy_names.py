"""Names that are made when asked for, since a model may have millions and most runs read a few."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import overload

_MOST_SHOWN = 20


class LazyNames(Sequence[str]):
    """A subclass gives the length, and the name at each place. It then acts like a list."""

    @abstractmethod
    def _name_at(self, at: int) -> str: ...

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        at = range(len(self))[index]
        return list(map(self._name_at, at)) if isinstance(at, range) else self._name_at(at)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | tuple | LazyNames) and list(self) == list(other)

    def __repr__(self) -> str:
        is_short = len(self) <= _MOST_SHOWN
        return repr(self[:]) if is_short else f"<{len(self)} names from {self[0]!r}>"
