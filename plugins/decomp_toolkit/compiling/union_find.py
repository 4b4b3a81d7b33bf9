"""Disjoint sets for compiled loops. Each member names its parent, and a root names itself."""

from typing import Any

from numpy.typing import NDArray

from . import inlined

__all__ = ["root_of"]


@inlined
def root_of(parent: NDArray[Any], member: Any) -> int:
    """The root of the member's set. The path to it is halved on the way."""
    while parent[member] != member:
        parent[member] = parent[parent[member]]
        member = parent[member]
    root: int = member
    return root
