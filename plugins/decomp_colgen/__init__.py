"""Column generation for the pattern model IP_CG, and the extension point for its pricers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["Priced", "Pricer", "Pricing"]

if TYPE_CHECKING:
    from .pricing import Priced, Pricer, Pricing
else:
    # Names load on first use, so that `decomp --help` needs no NumPy.
    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(".pricing", __name__), name)
