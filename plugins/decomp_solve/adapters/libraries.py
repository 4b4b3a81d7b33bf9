"""Tells a library's objects apart without importing it."""

import sys


def is_instance(live: object, module: str, name: str) -> bool:
    """A module that is not loaded has no instances."""
    kind = getattr(sys.modules.get(module), name, None)
    return isinstance(kind, type) and isinstance(live, kind)
