"""Methods that prove a border to be the smallest, and their integer programs as Pyomo models."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["assignment_model", "borndoerfer_model", "decomposition_of"]

if TYPE_CHECKING:
    from .models import assignment_model, borndoerfer_model, decomposition_of
else:
    # Names load on first use, so that `decomp --help` needs no Pyomo.
    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(".models", __name__), name)
