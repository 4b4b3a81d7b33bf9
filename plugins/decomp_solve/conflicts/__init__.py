"""Why a model is infeasible, or unbounded: a few of its own rows, or the columns of a ray."""

from .finding import Conflict, find_conflict
from .wording import conflict_in_words, ray_by_name, ray_in_words

__all__ = ["Conflict", "conflict_in_words", "find_conflict", "ray_by_name", "ray_in_words"]
