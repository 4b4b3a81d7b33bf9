"""`decomp solve`: strategies that race around one board, on top of an LP and MIP solver."""

from typing import TYPE_CHECKING

from decomp_framework.toolkit.lazy import lazy_getattr

_MODULE_OF = {"Answer": "answer", "read_answer": "files.stored", "solve": "api"}

__all__ = ["Answer", "read_answer", "solve"]

if TYPE_CHECKING:
    from .answer import Answer
    from .api import solve
    from .files.stored import read_answer
else:
    __getattr__ = lazy_getattr(__name__, _MODULE_OF)
