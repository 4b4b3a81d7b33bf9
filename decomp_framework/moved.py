"""Released names that now live in `decomp_toolkit`. Each loads from there on first use."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_OLD_PACKAGE, _NEW_PACKAGE = "decomp_framework.toolkit", "decomp_toolkit"
_MODULES = (
    *("bounds", "communities", "compiling", "describing", "families", "integrality", "lines"),
    *("names", "pieces", "pointers", "pyomo_arrays", "union_find"),
)


class _Forwarder:
    """A finder and loader that answers a module's old name with the module itself."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, module = name.rpartition(".")
        if package == _OLD_PACKAGE and module in _MODULES:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, placeholder: ModuleType) -> None:
        old_name = placeholder.__name__
        sys.modules[old_name] = import_module(old_name.replace(_OLD_PACKAGE, _NEW_PACKAGE))


def forward_toolkit() -> None:
    """Make `import decomp_framework.toolkit.bounds` and its like work."""
    sys.meta_path.append(_Forwarder())
