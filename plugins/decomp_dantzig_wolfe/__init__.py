"""Dantzig-Wolfe: blocks ranked by their bound, its cuts, and branch-and-price."""

from typing import TYPE_CHECKING

from decomp_framework.toolkit.lazy import lazy_getattr

__all__ = ["Block", "BlockAnswer", "BlockSolver", "BlockTask", "Tightened", "tighten"]

if TYPE_CHECKING:
    from .block_solvers.interface import Block, BlockAnswer, BlockSolver, BlockTask
    from .tightening.api import Tightened, tighten
else:
    _HOMES = dict.fromkeys(__all__, "block_solvers.interface")
    _HOMES |= dict.fromkeys(["Tightened", "tighten"], "tightening.api")
    __getattr__ = lazy_getattr(__name__, _HOMES)
