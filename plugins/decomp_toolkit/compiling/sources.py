"""A digest of all that a compiled function's machine code depends on.

Numba looks only at the function's own file, though helpers and constants are compiled into it.
"""

from __future__ import annotations

import hashlib
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_TOOLKIT = __name__.partition(".")[0]
_VERSIONED = {"numba", "numpy", *sys.stdlib_module_names}
_IMPORTS_NUMBA = re.compile(rb"^[ \t]*(?:from|import) numba\b", re.MULTILINE)


def note_source(function: Any) -> None:
    """Read the sources now: by the time the function is compiled, an upgrade may replace them."""
    _file_digest(function.__code__.co_filename)
    for package in (_TOOLKIT, _package_of(function)):
        _extensions_digest(package)


def source_digest(function: Any) -> bytes:
    """Covers the file of each function that this one reaches, and the value of each constant."""
    digest = hashlib.sha256(_extensions_digest(_TOOLKIT))
    for fact in _facts(function, (), set()):
        digest.update(fact + b"\0")
    return digest.digest()


def _package_of(thing: Any) -> str:
    return str(thing.__module__).partition(".")[0]


@cache
def _file_digest(path: str) -> bytes:
    with suppress(OSError):
        return hashlib.sha256(Path(path).read_bytes()).digest()
    return b""


@cache
def _extensions_digest(package: str) -> bytes:
    """The files that import Numba, since an `overload` changes code that never names it.

    In the toolkit these are the ones beside this file, which decide how everything is compiled.
    """
    folders = getattr(sys.modules.get(package), "__path__", ())
    digest = hashlib.sha256()
    for folder in [Path(__file__).parent] if package == _TOOLKIT else map(Path, folders):
        for path in sorted(folder.rglob("*.py")):
            with suppress(OSError):
                if b"numba" in (text := path.read_bytes()) and _IMPORTS_NUMBA.search(text):
                    digest.update(text)
    return digest.digest()


def _facts(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[bytes]:
    """What compiled code can learn from a global, if it takes only attributes of these names."""
    value = getattr(value, "py_func", value) if callable(value) else value
    if isinstance(value, ModuleType):
        if value.__name__.partition(".")[0] not in _VERSIONED and (value, names) not in seen:
            seen.add((value, names))
            for name in names:
                yield from _facts(getattr(value, name, None), names, seen)
    elif isinstance(value, FunctionType):
        if _package_of(value) not in _VERSIONED and value not in seen:
            seen.add(value)
            yield from _function_facts(value, seen)
    elif isinstance(value, tuple):
        yield repr((len(value), getattr(value, "_fields", None))).encode()
        for member in value:
            yield from _facts(member, names, seen)
    elif isinstance(value, type):
        members = list(value) if issubclass(value, Enum) else getattr(value, "_fields", None)
        yield repr((value.__qualname__, members)).encode()
    elif hasattr(value, "dtype") and hasattr(value, "tobytes"):
        yield repr((value.dtype, value.shape)).encode() + value.tobytes()
    elif isinstance(value, int | float | complex | str | bytes | Enum):
        yield repr(value).encode()
    elif callable(value) and (wrapped := getattr(value, "__wrapped__", None)):  # an intrinsic
        yield from _facts(wrapped, names, seen)


def _function_facts(function: FunctionType, seen: set[object]) -> Iterator[bytes]:
    yield _file_digest(function.__code__.co_filename) + _extensions_digest(_package_of(function))
    names: list[str] = []
    codes = [function.__code__]
    for code in codes:
        names += code.co_names
        inner = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        codes += inner
        # A function typed into a notebook has no file.
        plain = tuple(constant for constant in code.co_consts if constant not in inner)
        yield code.co_code + repr(code.co_names).encode()
        yield from _facts(plain, (), seen)
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    used = *(function.__globals__.get(name) for name in names), *cells, function.__defaults__
    for value in used:
        yield from _facts(value, tuple(names), seen)
