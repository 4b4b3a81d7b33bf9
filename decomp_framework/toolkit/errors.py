"""Errors that name their cause: a mistyped name, or the component at fault."""

from ..data.errors import unknown_name
from ..extend.component import blame, title

__all__ = ["blame", "title", "unknown_name"]
