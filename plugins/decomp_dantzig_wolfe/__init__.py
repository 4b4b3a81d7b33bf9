"""Candidates ranked by their bound on the objective, and the cuts that follow from it."""

from typing import TYPE_CHECKING

from decomp_framework.toolkit.lazy import lazy_getattr

__all__ = ["Tightened", "tighten"]

if TYPE_CHECKING:
    from .tightening.api import Tightened, tighten
else:
    __getattr__ = lazy_getattr(__name__, dict.fromkeys(__all__, "tightening.api"))
