"""Released names of modules that now live elsewhere. Each loads from there on first use."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_TOOLKIT_FOLDERS = {
    "compiling": "pointers union_find",
    "engines": "extras pyomo_arrays solutions timing",
    "numerics": "bounds integrality points scaling",
    "reductions": "budgets fixing presolving relaxing",
    "structure": "communities describing families lines names pieces row_blocks",
}
_NEW_NAMES = {
    "decomp_framework.testing": "decomp_toolkit.testing",
    "decomp_framework.toolkit.compiling": "decomp_toolkit.compiling",
    "decomp_purposes.dantzig_wolfe": "decomp_dantzig_wolfe",
    **{
        f"{package}.{name}": f"decomp_toolkit.{folder}.{name}"
        for package in ("decomp_framework.toolkit", "decomp_toolkit")
        for folder, names in _TOOLKIT_FOLDERS.items()
        for name in names.split()
    },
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
