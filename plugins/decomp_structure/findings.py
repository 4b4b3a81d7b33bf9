"""The feasible decompositions found so far, and the choice among them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from decomp_framework import BORDER, Context, Decomposition, Problem

from .constants import FULL_SIZE
from .goals import USEFUL_GOAL, WHITE_GOAL, Ints, Longs, Mask, estimate
from .graph import BorderGraph
from .measure import UsefulWhite
from .sides import other_sides

_MOST_TINY_BLOCKS = 500
_SHARED_BLOCKS = 100
_CRUMB_SHARE = 0.01
_PACKING_STEP = 0.75
_CONTENDER_SHARE = 0.8
_GOALS = {UsefulWhite.name: USEFUL_GOAL, "white": WHITE_GOAL}
_LEAST_DIFFERENCE = 0.2


class Candidate(NamedTuple):
    """A feasible decomposition, its score, and the source that proposed it."""

    score: float
    decomposition: Decomposition
    origin: str


def plan_blocks(sizes: Longs) -> tuple[int, int]:
    """How many blocks the pieces make, and how many of those hold one piece and nothing else.

    Crumbs beside real pieces are gathered in blocks of their own, which keeps like blocks alike.
    A host of tiny pieces shares a hundred blocks.
    """
    lines = np.sort(sizes[sizes.all(axis=1)].sum(axis=1))
    if not len(lines):
        return 1, 0
    typical = lines[np.searchsorted(lines.cumsum(), lines.sum() / 2)]
    crumbs = lines[lines < max(min(FULL_SIZE, typical / 2), _CRUMB_SHARE * typical)]
    real = len(lines) - len(crumbs)
    if typical < FULL_SIZE and real > _MOST_TINY_BLOCKS:
        return _SHARED_BLOCKS, 0
    if not len(crumbs):
        return real, 0
    return real + min(math.ceil(crumbs.sum() / typical), _SHARED_BLOCKS), real


class Findings:
    """Collects the candidates of one run, and ranks them."""

    def __init__(self, problem: Problem, context: Context) -> None:
        self.problem, self.context = problem, context
        self.graph = BorderGraph(problem.matrix, problem.form)
        self.wants_useful = problem.measure.name == UsefulWhite.name
        alone = context.settings.top == 1
        self.goal = _GOALS.get(problem.measure.name) if alone else None
        """The estimate that bounds the measure, when nothing else is sought."""
        self.candidates: list[Candidate] = []
        self._borders: set[bytes] = set()

    def ranked(self) -> list[Candidate]:
        """Best first. One block is no decomposition, so it comes last whatever it scores."""
        return sorted(
            self.candidates,
            key=lambda c: (
                c.decomposition.blocks < 2,
                -round(c.score, 12),
                c.decomposition.border_size,
            ),
        )

    def add(self, decomposition: Decomposition, origin: str) -> bool:
        """Keep a decomposition as it is, if it is feasible."""
        if self.problem.violation(decomposition):
            return False
        score = self.problem.measure(decomposition)
        if all(score > other.score for other in self.candidates):
            self.context.offer(decomposition)
        self.candidates.append(Candidate(score, decomposition, origin))
        return True

    def add_borders(self, borders: Iterable[Mask], origin: str) -> None:
        """Keep the decompositions into which the pieces left by each border can be arranged."""
        for border in borders:
            key = np.packbits(border).tobytes()
            if key not in self._borders:
                self._borders.add(key)
                self._arrange(border, origin)
            if self.context.stopped and self.candidates:
                return

    def _arrange(self, border: Mask, origin: str) -> None:
        piece, sizes = self.graph.pieces(border)
        if self._hopeless(sizes):
            return
        if self.problem.blocks:
            self.add(self.graph.packed(piece, sizes, self.problem.blocks), origin)
            return
        if not self.wants_useful and (
            apart := self.graph.separate(piece, sizes, self.problem.load)
        ):
            self.add(apart, origin)
        for found in self._packings(piece, sizes):
            if self.add(found, origin):
                return

    def _packings(self, piece: Ints, sizes: Longs) -> Iterator[Decomposition]:
        """Fewer and fewer blocks, which may meet load bounds that the pieces alone do not."""
        blocks, alone = plan_blocks(sizes)
        while blocks:
            yield self.graph.packed(piece, sizes, blocks, alone)
            blocks, alone = blocks if alone else int(blocks * _PACKING_STEP), 0

    def other_side(self, found: Decomposition) -> Candidate | None:
        """What to prefer to a decomposition with trivial blocks, if the user leaves the choice."""
        problem = self.problem
        if not self.wants_useful or problem.blocks or problem.symmetric:
            return None
        for border in sorted(other_sides(self.graph, found), key=np.count_nonzero):
            for turned in self._packings(*self.graph.pieces(border)):
                if turned.blocks > 1 and not problem.violation(turned):
                    return Candidate(problem.measure(turned), turned, "other side")
        return None

    def _hopeless(self, sizes: Longs) -> bool:
        """Whether even the best arrangement of these pieces would be far behind."""
        if self.goal is None or not self.candidates:
            return False
        best = max(candidate.score for candidate in self.candidates)
        return estimate(sizes, self.graph.area, self.goal) < _CONTENDER_SHARE * best

    def distinct(self, candidates: Iterable[Candidate]) -> Iterator[Candidate]:
        """Those whose border differs clearly from that of every earlier one."""
        earlier: list[Mask] = []
        for candidate in candidates:
            border = _border_of(candidate)
            if all((border ^ e).sum() > _LEAST_DIFFERENCE * (border | e).sum() for e in earlier):
                earlier.append(border)
                yield candidate

    def trade_off(self) -> Iterator[Candidate]:
        """The best; those that none beats in both border and blocks; those with another border."""
        best, *others = self.ranked()
        others = [other for other in others if other.score and other.decomposition.blocks > 1]
        front, most = set(), 0.0
        for other in sorted([best, *others], key=lambda c: (c.decomposition.border_size, -c.score)):
            if (blocks := _effective_blocks(other.decomposition)) > (1 + _LEAST_DIFFERENCE) * most:
                most = blocks
                front.add(id(other))
        shown: list[Mask] = []
        for candidate in self.distinct([best, *(other for other in others if id(other) in front)]):
            shown.append(_border_of(candidate))
            yield candidate
        for other in others:
            border = _border_of(other)
            if all(2 * (border & e).sum() < min(border.sum(), e.sum()) for e in shown):
                shown.append(border)
                yield other


def _border_of(candidate: Candidate) -> Mask:
    border: Mask = candidate.decomposition.line_blocks == BORDER
    return border


def _effective_blocks(decomposition: Decomposition) -> float:
    """The number of equal blocks that would split the matrix as well."""
    lines = decomposition.rows_per_block + decomposition.columns_per_block
    return float(lines.sum() ** 2 / (lines @ lines)) if lines.any() else math.nan
