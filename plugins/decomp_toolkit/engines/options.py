"""The user's own options of a solver's library."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from copy import copy
from types import MappingProxyType
from typing import Any, Self

from decomp_framework import Backend, InputError, Option
from decomp_framework.toolkit.errors import unknown_name

_KINDS = {bool: "true or false", int: "an integer", float: "a number", str: "text"}


class LibraryBackend(Backend):
    """A back end that checks options against its library, and keeps them for its engines."""

    library_options: Mapping[str, object] = MappingProxyType({})
    reserved: Mapping[str, str] = MappingProxyType({})
    """Options that decomp sets for each solve, or that would change what an answer means.

    Each comes with the flag to use instead, if there is one.
    """

    def option_names(self) -> Iterable[str]:
        """The library's options, or those that it lists."""
        raise NotImplementedError

    def option_type(self, name: str) -> type | None:
        """The type of an option's values, or None if the library has no such option."""
        raise NotImplementedError

    def accepts(self, name: str, value: Any) -> bool:
        """Whether the library takes this value, which has the option's type."""
        raise NotImplementedError

    def with_options(self, options: Mapping[str, object]) -> Self:
        checked = dict(self.library_options)
        spellings = {name.lower(): name for name in self.option_names()}
        for key, given in options.items():
            name = spellings.get(str(key).lower(), str(key))
            if (kind := self.option_type(name)) is None:
                error = unknown_name(f"option of {self.label}", name, spellings.values())
                raise InputError(str(error).partition(" Known:")[0])  # there are hundreds
            if name in self.reserved:
                remedy = f" Use {flag}." if (flag := self.reserved[name]) else ""
                raise InputError(f"{self.label}'s option {name} is for decomp to set.{remedy}")
            value = _converted(given, kind)
            if value is None or not self.accepts(name, value):
                cause = f" It takes {_KINDS[kind]}." if value is None else ""
                raise InputError(f"{self.label}'s option {name} cannot be {given!r}.{cause}")
            checked[name] = value
        twin = copy(self)
        twin.library_options = checked
        return twin


def _converted(given: object, kind: type) -> object:
    """A value or its text as that type, or None."""
    if isinstance(given, bool) and kind is int:
        return int(given)
    try:
        value = Option("value", kind()).value({"value": given})
    except InputError:
        return None
    return None if kind is float and math.isnan(value) else value
