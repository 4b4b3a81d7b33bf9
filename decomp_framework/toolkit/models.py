"""For those who build or read models: the types in `Model.special`, and made-up names."""

from ..data.matrix import Numbered, fresh
from ..data.special import OBJECTIVE, Group, Indicator, Product, SpecialParts

__all__ = ["OBJECTIVE", "Group", "Indicator", "Numbered", "Product", "SpecialParts", "fresh"]
