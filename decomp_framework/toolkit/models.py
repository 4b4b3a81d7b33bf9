"""For those who build or read models: the types in `Model.special`, and unused names."""

from ..data.matrix import fresh
from ..data.special import OBJECTIVE, Group, Indicator, Product, SpecialParts

__all__ = ["OBJECTIVE", "Group", "Indicator", "Product", "SpecialParts", "fresh"]
