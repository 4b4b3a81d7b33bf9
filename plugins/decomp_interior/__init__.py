"""An interior-point method whose Newton system is factored block by block."""

from typing import TYPE_CHECKING

from decomp_framework.toolkit.lazy import lazy_getattr

__all__ = ["BlockFactor"]

if TYPE_CHECKING:
    from .block_factor import BlockFactor
else:
    __getattr__ = lazy_getattr(__name__, {"BlockFactor": "block_factor"})
