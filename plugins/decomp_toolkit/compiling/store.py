"""Machine code on disk, in Numba's folders and in place of its cache.

Each function and signature has one file, with no shared index, so processes can fill the cache side
by side. A file that is stale, damaged or missing, or that cannot be written, costs a compilation.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import config, serialize, sigutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.misc.appdirs import AppDirs

from decomp_framework.toolkit.compile_watch import compiling

from .sources import source_digest
from .turns import turn_to_write

_SEAL_SIZE = hashlib.sha256().digest_size


def keep_on_disk(dispatcher: Any, *, needs_runtime: bool) -> None:
    """Give a Numba dispatcher this cache."""
    cache, compile_for = _Cache(dispatcher.py_func, needs_runtime), dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        with global_compiler_lock, cache.request():
            return compile_for(signature)

    dispatcher.compile = compile_in_turn
    dispatcher._cache = cache


class _Cache(NullCache):  # type: ignore[misc]
    def __init__(self, function: Any, needs_runtime: bool) -> None:
        self._function, self._needs_runtime = function, needs_runtime
        self._requests: list[ExitStack] = []

    @contextmanager
    def request(self) -> Iterator[None]:
        """Ends the turn that a miss takes, whether or not the function then compiles."""
        self._requests.append(ExitStack())
        try:
            yield
        finally:
            self._requests.pop().close()

    def load_overload(self, *arguments: Any, **keywords: Any) -> Any:
        """The stored code, or None: also if a later Numba asks for it in another way."""
        with suppress(Exception):
            return self._load(*arguments, **keywords)
        return None

    def save_overload(self, *arguments: Any, **keywords: Any) -> None:
        try:
            self._save(*arguments, **keywords)
        except Exception as error:
            compiling.not_stored.add(f"the cache, which does not fit this Numba ({error})")

    def _load(self, signature: Any, context: Any) -> Any:
        # This imports Numba's whole compiler, which is a fifth of a short run.
        if self._needs_runtime:
            context.refresh()
        paths = self._paths(signature, context.codegen())
        if found := self._read(paths, context):
            return found
        writable = os.access(paths[-1].parent, os.W_OK)
        self._requests[-1].enter_context(compiling.cache_miss(writable=writable))
        self._requests[-1].enter_context(turn_to_write(paths[-1]))
        return self._read(paths, context)  # another process may have had its turn meanwhile

    def _save(self, signature: Any, result: Any) -> None:
        if result.lifted or result.library.has_dynamic_globals:  # it holds this process's addresses
            return
        path = self._paths(signature, result.codegen)[-1]
        draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}.tmp")
        try:
            payload = serialize.dumps(result._reduce())
            draft.write_bytes(self._seal(payload) + payload)
            draft.replace(path)
            compiling.stored.add(path)
        except Exception as error:
            cause = getattr(error, "strerror", None) or error
            compiling.not_stored.add(f"{path.parent}: {cause}")
        finally:
            with suppress(OSError):
                draft.unlink()

    def _read(self, paths: list[Path], context: Any) -> Any:
        for path in paths:
            with suppress(Exception):
                content = path.read_bytes()
                if content[:_SEAL_SIZE] == self._seal(payload := content[_SEAL_SIZE:]):
                    result = CompileResult._rebuild(context, *pickle.loads(payload))
                    compiling.stored.add(path)
                    return result
        return None

    def _seal(self, payload: bytes) -> bytes:
        """Changes with the sources and with any damage, which LLVM would answer with a crash."""
        return hashlib.sha256(self._origin + payload).digest()

    @cached_property
    def _origin(self) -> bytes:
        settings = numba.__version__, np.__version__, config.BOUNDSCHECK, int(config.OPT)
        return source_digest(self._function) + repr(settings).encode()

    def _paths(self, signature: Any, codegen: Any) -> list[Path]:
        """Where to look. The last is where to write."""
        function, code = self._function, self._function.__code__
        arguments, returned = sigutils.normalize_signature(signature)
        variant = (
            [function.__module__, function.__qualname__, self._needs_runtime],
            [*map(_spelled_out, (*arguments, returned))],
            [sys.implementation.cache_tag, getattr(sys, "abiflags", ""), codegen.magic_tuple()],
            self._origin if function.__closure__ else None,
        )
        source = Path(code.co_filename).absolute()
        name = f"{source.stem}.{code.co_name}".replace("<", "").replace(">", "")
        return [folder / f"{name}-{_short(variant)}.nbc" for folder in _folders(source)]


def _spelled_out(kind: Any) -> Any:
    """A type with the fields of its named tuples, which its own name leaves out."""
    members = [*map(_spelled_out, kind)] if isinstance(kind, numba.types.BaseTuple) else None
    return str(kind), members, members and getattr(kind, "fields", None)


def _short(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _folders(source: Path) -> list[Path]:
    """Numba's folders up to the first writable one: an image's read-only cache still serves."""
    own = f"{source.parent.name}_{_short(str(source.parent))}"
    folders = [Path(config.CACHE_DIR, own)] if config.CACHE_DIR else []
    if source.is_file():
        folders.append(source.parent / "__pycache__")
    folders.append(Path(AppDirs("numba", appauthor=False).user_cache_dir, own))
    for count, folder in enumerate(folders, 1):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folders[:count]
    return folders
