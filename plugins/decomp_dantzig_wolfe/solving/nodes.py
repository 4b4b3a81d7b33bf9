"""A node of branch-and-price. It keeps only what differs from its parent, as there are many."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from decomp_toolkit.arrays import Floats, Ints

from ..engine.reformulation import Column
from ..engine.restriction import Restriction

_FIELDS = ("left", "lower", "upper", "own_lower", "own_upper")


@dataclass(eq=False, slots=True)
class Node:
    parent: Node | None
    prices: Floats
    columns: list[Column]
    """The prices and the master's solution from which its column generation starts."""
    changes: list[tuple[str, Ints, Floats]] = field(default_factory=list)

    def note(self, before: Restriction, after: Restriction) -> None:
        for name in _FIELDS:
            old, new = getattr(before, name), getattr(after, name)
            if old is not new and len(places := np.flatnonzero(old != new)):
                self.changes.append((name, places.astype(np.int32), new[places]))

    def restriction(self, root: Restriction) -> Restriction:
        """Within the root's bounds, which may have narrowed since the node was made."""
        path: list[Node] = [self]
        while path[-1].parent:
            path.append(path[-1].parent)
        arrays = {name: getattr(root, name).copy() for name in _FIELDS}
        for node in reversed(path):
            for name, places, values in node.changes:
                arrays[name][places] = values
        for name in _FIELDS[1:]:
            tighter = np.maximum if name.endswith("lower") else np.minimum
            tighter(arrays[name], getattr(root, name), out=arrays[name])
        return replace(root, **arrays)
