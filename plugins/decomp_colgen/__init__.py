"""Column generation for the pattern model IP_CG, and the extension point for its pricers."""

from typing import TYPE_CHECKING

from decomp_framework.toolkit.lazy import lazy_getattr

__all__ = ["Priced", "Pricer", "Pricing"]

if TYPE_CHECKING:
    from .pricing import Priced, Pricer, Pricing
else:
    __getattr__ = lazy_getattr(__name__, dict.fromkeys(__all__, "pricing"))
