"""The strategy's course: the bound, a first dive, cuts, other blocks, and then dive after dive."""

from __future__ import annotations

import math

import numpy as np

from decomp_framework import Board, Context, Cuts, Matrix, Outcome

from ..choosing.scouting import Scout
from ..engine.bounding import Bounding
from ..engine.relaxation import Relaxation
from ..tightening.rows import rows_for
from .diving import Diver
from .scaled_board import ScaledBoard

_TOLERANCE = 1e-7
_GUESSING_WORK = 0.01
"""For a round of pricing that only seeks good points."""
_BOUND_WORK = 3.0
"""For the bound of some blocks before their first dive. It gets more after every few dives."""
_BOUND_GROWTH = 1.6
_LEAST_ROUNDS = 8
_WORK_STEP = 0.05
"""Between two looks at the board."""
_LIFTING_WORK = 0.5
_DIVE_SECONDS = 2.0
"""The first dive is quick. Later ones are slower and more careful."""
_DIVE_GROWTH = 1.15
_NOISE = 0.3
_KEPT_SHARES = 0.3, 0.8
"""Every other dive keeps a share of the best solution, between these."""
_MASTER_SECONDS = 1.0
_DIVES_BEFORE_PARTITIONS = 3
"""Blocks from a partitioner take seconds to find and seldom win, so they come late."""


class Campaign:
    def __init__(self, matrix: Matrix, board: Board, context: Context) -> None:
        self._matrix, self._context, self._given = matrix, context, board
        self._random = np.random.default_rng(context.settings.seed)
        self._divers: list[Diver] = []
        self._boundings: list[Bounding] = []
        self._turn, self._bound_work = 0, _BOUND_WORK

    def run(self) -> str | None:
        context, model = self._context, self._matrix.model
        assert model
        if not (own := self._given.blocks()):
            return "the model has no blocks"
        self._relaxation = relaxation = Relaxation(model, context.remaining, context)
        if relaxation.lp.outcome is not Outcome.OPTIMAL:
            if relaxation.lp.outcome is Outcome.INFEASIBLE and relaxation.is_well_scaled:
                self._given.post_bound(math.inf)
            return "the LP has no optimum"
        self._board = ScaledBoard(self._given, relaxation)
        self._board.post_bound(relaxation.lp.bound)
        scout = Scout(self._matrix, relaxation, self._is_over, context)
        self._begin_with(scout.own(own, insist=bool(self._given.given_blocks)))
        if not self._given.given_blocks:
            self._begin_with(scout.by_classes())
            self._dive_on(_DIVES_BEFORE_PARTITIONS)
            self._begin_with(scout.across_classes())
        self._dive_on(math.inf)
        return None if self._is_over() else "no blocks were found that raise the LP's bound"

    def _is_over(self) -> bool:
        return self._context.stopped or self._board.is_closed

    def _begin_with(self, bounding: Bounding | None) -> None:
        """Its bound, a first dive, and its cuts."""
        if not bounding or self._is_over():
            return
        self._given.post_blocks(bounding.found)
        others = self._board.bound
        bounding.guess(_BOUND_WORK / 2, _GUESSING_WORK, self._context)
        self._raise_bound(bounding, _BOUND_WORK)
        generation = bounding.generation
        if self._is_over() or not generation or not generation.master.columns:
            return
        diver = Diver(generation, self._relaxation, _GUESSING_WORK, self._board, self._context)
        self._divers.insert(0, diver)
        self._boundings.append(bounding)
        diver.dive(_DIVE_SECONDS, self._random, noise=0.0)
        self._post_cuts(bounding, others)

    def _raise_bound(self, bounding: Bounding, work: float) -> None:
        end, board, allowed = bounding.work + work, self._board, work / _LEAST_ROUNDS
        while not self._is_over():
            bounding.run(_WORK_STEP, allowed, self._context, lambda work: False)
            board.post_bound(math.inf if bounding.ending == "infeasible" else bounding.bound)
            if bounding.generation and (point := bounding.generation.integral_point()) is not None:
                self._given.post_solution(point)
            if (
                not (self._could_raise(bounding) and bounding.is_open(allowed))
                or bounding.work >= end
            ):
                break

    def _could_raise(self, bounding: Bounding) -> bool:
        return bounding.attainable - _TOLERANCE * (1 + abs(bounding.bound)) > self._board.bound

    def _return_to_bounds(self) -> None:
        """An unfinished bound gets more work each time, and with it a harder block's pricing."""
        if unfinished := [each for each in self._boundings if self._could_raise(each)]:
            bounding, others = max(unfinished, key=lambda each: each.attainable), self._board.bound
            self._bound_work *= _BOUND_GROWTH
            bounding.resume()
            self._raise_bound(bounding, self._bound_work)
            self._post_cuts(bounding, others)

    def _post_cuts(self, bounding: Bounding, others: float) -> None:
        """If its bound has beaten that of the `others`."""
        if bounding.bound - others > _TOLERANCE * abs(bounding.bound) and not self._is_over():
            rows = rows_for(bounding, _LIFTING_WORK, self._context)
            bound = self._board.factor * self._relaxation.rounded(bounding.bound)
            if rows.names:
                self._given.post_cuts(Cuts(rows.coefficients, rows.sides, bound))

    def _dive_on(self, turns: float) -> None:
        """The newest blocks, which have the best bound, dive most. The rest take turns."""
        end = self._turn + turns
        while self._divers and self._turn < end and not self._is_over():
            self._turn += 1
            diver, kept = self._divers[0], 0.0
            if self._is_due(every=3, first=3):
                diver = self._divers[self._turn % len(self._divers)]
            if self._is_due(every=2, first=1) and self._given.values is not None:
                kept = self._random.uniform(*_KEPT_SHARES)
            seconds = _DIVE_SECONDS * _DIVE_GROWTH ** min(self._turn, 20)
            diver.dive(seconds, self._random, _NOISE, kept)
            if self._is_due(every=4, first=2):
                diver.solve_master(_MASTER_SECONDS)
            if self._is_due(every=3, first=1):
                self._return_to_bounds()

    def _is_due(self, *, every: int, first: int) -> bool:
        return (self._turn - first) % every == 0 and not self._is_over()
