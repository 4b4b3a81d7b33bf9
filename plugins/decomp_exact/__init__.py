"""Methods that prove a border to be the smallest, and their integer programs as Pyomo models."""

from typing import TYPE_CHECKING

from decomp_framework.toolkit.lazy import lazy_getattr

__all__ = ["assignment_model", "borndoerfer_model", "decomposition_of"]

if TYPE_CHECKING:
    from .models import assignment_model, borndoerfer_model, decomposition_of
else:
    __getattr__ = lazy_getattr(__name__, dict.fromkeys(__all__, "models"))
