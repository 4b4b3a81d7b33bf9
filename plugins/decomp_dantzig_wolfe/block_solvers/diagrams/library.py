"""The diagrams of a model's blocks: compiled when they may pay, once for all with the same rows."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from decomp_framework import Context, Model
from decomp_toolkit.arrays import Ints

from ... import work
from .compiling import Diagram, compiled
from .integer_form import IntegerForm, integer_form
from .orders import orders
from .paths import DiagramBlock

_MOST_KEPT_ARCS = 40_000_000
_NARROW = 50_000
"""A diagram with so few arcs is not worth trying another order."""
_RETRY_GROWTH = 4
"""A block that was too wide is tried again with so many times the work."""
_BATCH = 8


class Compiled(NamedTuple):
    diagram: Diagram
    order: Ints


class Library:
    """`places` has, for each block, the places of its rows and of its columns in the model."""

    def __init__(
        self,
        blocks: Sequence[Model],
        places: Sequence[tuple[Ints, Ints]],
        store: dict[bytes, Compiled],
    ) -> None:
        self._blocks, self._places, self._compiled = blocks, places, store
        self._keys: dict[int, bytes] = {}
        self._forms: dict[bytes, IntegerForm | None] = {}
        self._tried_with: dict[bytes, float] = {}
        self.work = 0.0

    def get(self, number: int) -> DiagramBlock | None:
        key = self._keys.get(number, b"")
        if not ((found := self._compiled.get(key)) and (form := self._forms[key])):
            return None
        return DiagramBlock(found.diagram, form, found.order, np.argsort(self._places[number][1]))

    def compile(self, allowances: Mapping[int, float], context: Context) -> None:
        """Each of these blocks with so much work. The rest are spared once most have failed."""
        wanted: dict[bytes, float] = {}
        for number, allowance in allowances.items():
            key = self._key(number)
            if self._forms[key] and key not in self._compiled:
                wanted[key] = wanted.get(key, 0.0) + allowance
        keys = [key for key in wanted if wanted[key] > _RETRY_GROWTH * self._tried_with.get(key, 0)]
        self._tried_with |= {key: wanted[key] for key in keys}

        def attempt(key: bytes) -> tuple[Compiled | None, float]:
            form = self._forms[key]
            return _narrowest(form, wanted[key]) if form and not context.stopped else (None, 0.0)

        successes = tries = 0
        while tries < len(keys) and tries <= 2 * successes + 1 and self._arcs() < _MOST_KEPT_ARCS:
            batch = keys[tries : tries + min(tries + 1, _BATCH)]
            for key, (found, spent) in zip(batch, context.map(attempt, batch), strict=True):
                self.work += spent
                if found:
                    self._compiled[key] = found
                    successes += 1
            tries += len(batch)

    def _arcs(self) -> int:
        return sum(len(found.diagram.heads) for found in self._compiled.values())

    def _key(self, number: int) -> bytes:
        """The same for blocks that are equal in the model's own order."""
        if number not in self._keys:
            block = self._blocks[number].part(*map(np.argsort, self._places[number]))
            a = block.coefficients
            arrays = [a.indptr, a.indices, a.data, block.row_lower, block.row_upper]
            arrays += [block.column_lower, block.column_upper, block.integer]
            key = hashlib.blake2b(b"".join(array.tobytes() for array in arrays)).digest()
            if key not in self._forms:
                self._forms[key] = integer_form(block)
            self._keys[number], self.work = key, self.work + work.PER_FORM
        return self._keys[number]


def compiled_alone(block: Model, allowance: float = 1.0) -> DiagramBlock | None:
    form = integer_form(block)
    if not (form and (found := _narrowest(form, allowance)[0])):
        return None
    return DiagramBlock(found.diagram, form, found.order, np.arange(block.shape[1]))


def _narrowest(form: IntegerForm, allowance: float) -> tuple[Compiled | None, float]:
    """The smallest diagram that any order gives with so much work each, and the work done."""
    best, spent = None, 0.0
    for order in orders(form.a):
        diagram, used = compiled(form, order, allowance)
        spent += work.PER_FORM + used
        if diagram and (not best or len(diagram.heads) < len(best.diagram.heads)):
            best, allowance = Compiled(diagram, order), used
            if len(diagram.heads) < _NARROW:
                break
    return best, spent
