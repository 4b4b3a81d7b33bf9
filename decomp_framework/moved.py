"""Released modules that now live in `decomp_toolkit`. Each loads from there on first use."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_FROM_TOOLKIT = (
    *("bounds", "communities", "compiling", "describing", "families", "integrality", "lines"),
    *("names", "pieces", "pointers", "pyomo_arrays", "union_find"),
)
_NEW_NAMES = {
    "decomp_framework.testing": "decomp_toolkit.testing",
    **{f"decomp_framework.toolkit.{name}": f"decomp_toolkit.{name}" for name in _FROM_TOOLKIT},
}


class _Forwarder:
    """A finder and loader that answers a module's old name with the module itself."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _NEW_NAMES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        sys.modules[placeholder.__name__] = import_module(_NEW_NAMES[placeholder.__name__])


def forward_moved_modules() -> None:
    """Make `import decomp_framework.toolkit.bounds` and its like work."""
    sys.meta_path.insert(0, _Forwarder())  # before any folder that an upgrade has left behind
