"""Labels for lines that could be in any block."""

from ..data.decomposition import spread

__all__ = ["spread"]
