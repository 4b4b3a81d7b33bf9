"""The strategy's course: the bound, a first dive, cuts, other blocks, and then dive after dive."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from decomp_framework import Board, Context, Cuts, Matrix, Outcome, make_problem

from ..engine.relaxation import Relaxation
from ..tightening.rows import rows_for
from ..trial.budget import WorkBudget
from ..trial.candidates import Candidate, cuts_across_classes, named, unions_of_classes
from ..trial.entrant import Entrant
from ..trial.evidence import Evidence
from ..trial.race import Race
from .diving import Diver
from .scaled_board import ScaledBoard

_TOLERANCE = 1e-7
_GUESSING_WORK = 0.01
"""For a round of pricing that only seeks good points."""
_BOUND_WORK, _BOUND_GROWTH, _LEAST_ROUNDS = 3.0, 1.6, 8
"""For the bound of some blocks before their first dive. It gets more after every few dives."""
_BOUND_EVERY = 3
_WORK_STEP = 0.05
"""Between two looks at the board."""
_LIFTING_WORK = 0.5
_DIVE_SECONDS, _DIVE_GROWTH = 2.0, 1.15
"""The first dive is quick. Later ones are slower and more careful."""
_NOISE = 0.3
_KEPT_SHARES = 0.3, 0.8
"""Every other dive keeps a share of the best solution, between these."""
_MASTER_EVERY, _MASTER_SECONDS = 4, 1.0
_CHALLENGE_WORK = 3.0
_DIVES_BEFORE_PARTITIONS = 3
"""Blocks from a partitioner take seconds to find and seldom win, so they come late."""


class Campaign:
    def __init__(self, matrix: Matrix, board: Board, context: Context) -> None:
        self._matrix, self._context, self._given = matrix, context, board
        self._random = np.random.default_rng(context.settings.seed)
        self._divers: list[Diver] = []
        self._entrants: list[Entrant] = []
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
        self._board = board = ScaledBoard(self._given, relaxation)
        problem, evidence = make_problem(self._matrix), Evidence(relaxation)
        self._budget = WorkBudget(self._is_over)
        self._race = Race(
            problem, relaxation, evidence, self._budget, lambda: context, keeps_favourites=False
        )
        first = self._race.enter(named(own, "own blocks", natural=True, favourite=True))
        assert first
        board.post_bound(relaxation.lp.bound)
        if first.parts.subproblems and (first.can_help or self._given.given_blocks):
            self._begin_with(first)
        if not self._given.given_blocks:
            self._challenge(unions_of_classes(problem))
            self._dive_on(_DIVES_BEFORE_PARTITIONS)
            self._challenge(cuts_across_classes(problem, relaxation.duals, context))
        self._dive_on(math.inf)
        return None if self._is_over() else "no blocks were found that raise the LP's bound"

    def _is_over(self) -> bool:
        return self._context.stopped or self._board.is_closed

    def _begin_with(self, entrant: Entrant) -> None:
        """Its bound, a first dive, and its cuts."""
        self._given.post_blocks(entrant.found)
        others = self._board.bound
        entrant.guess(_BOUND_WORK / 2, _GUESSING_WORK, self._context)
        self._raise_bound(entrant, _BOUND_WORK)
        generation = entrant.generation
        if self._is_over() or not generation or not generation.master.columns:
            return
        diver = Diver(generation, self._relaxation, _GUESSING_WORK, self._board, self._context)
        self._divers.insert(0, diver)
        self._entrants.append(entrant)
        diver.dive(_DIVE_SECONDS, self._random, noise=0.0)
        self._post_cuts(entrant, others)

    def _raise_bound(self, entrant: Entrant, work: float) -> None:
        end, board, allowed = entrant.work + work, self._board, work / _LEAST_ROUNDS
        while not self._is_over():
            entrant.run(_WORK_STEP, allowed, self._context, lambda work: False)
            board.post_bound(math.inf if entrant.ending == "infeasible" else entrant.bound)
            generation = entrant.generation
            if generation and generation.optimum and generation.optimum.is_whole:
                self._given.post_solution(entrant.parts.point_of(generation.optimum.mixture))
            if not (self._could_raise(entrant) and entrant.is_open(allowed)) or entrant.work >= end:
                break
        entrant.is_retired = True

    def _could_raise(self, entrant: Entrant) -> bool:
        return entrant.ceiling - _TOLERANCE * (1 + abs(entrant.bound)) > self._board.bound

    def _return_to_bounds(self) -> None:
        """An unfinished bound gets more work each time, and with it a harder block's pricing."""
        if unfinished := [each for each in self._entrants if self._could_raise(each)]:
            entrant, others = max(unfinished, key=lambda each: each.ceiling), self._board.bound
            self._bound_work *= _BOUND_GROWTH
            entrant.resume()
            self._raise_bound(entrant, self._bound_work)
            self._post_cuts(entrant, others)

    def _post_cuts(self, entrant: Entrant, others: float) -> None:
        """If its bound has beaten that of the `others`."""
        if entrant.bound - others > _TOLERANCE * abs(entrant.bound) and not self._is_over():
            rows = rows_for(entrant, _LIFTING_WORK, self._context)
            bound = self._board.factor * self._relaxation.rounded(entrant.bound)
            if rows.names:
                self._given.post_cuts(Cuts(rows.coefficients, rows.sides, bound))

    def _challenge(self, candidates: Iterable[Candidate]) -> None:
        """Other blocks may give a better bound."""
        race = self._race
        for found in candidates if not self._is_over() else ():
            race.enter(found)
            if self._is_over():
                return
        self._budget.renew(_CHALLENGE_WORK)
        race.run_heats(merge=True)
        able = [each for each in race.ranked() if each.can_help and not each.is_retired]
        to_beat = max((each.bound for each in race.entrants if each.is_retired), default=-math.inf)
        better = [
            each
            for each in able
            if each.bound > to_beat + _TOLERANCE * abs(each.bound) and each.gain > 0
        ]
        if better and not self._is_over():
            self._begin_with(better[0])

    def _dive_on(self, turns: float) -> None:
        """The newest blocks, which have the best bound, dive twice as often as the rest."""
        end = self._turn + turns
        while self._divers and self._turn < end and not self._is_over():
            self._turn += 1
            diver = self._divers[0 if self._turn % 3 else self._turn % len(self._divers)]
            kept = 0.0
            if self._turn % 2 and self._given.values is not None:
                kept = self._random.uniform(*_KEPT_SHARES)
            diver.dive(
                _DIVE_SECONDS * _DIVE_GROWTH ** min(self._turn, 20), self._random, _NOISE, kept
            )
            if self._turn % _MASTER_EVERY == 2 and not self._is_over():
                diver.solve_master(_MASTER_SECONDS)
            if self._turn % _BOUND_EVERY == 1 and not self._is_over():
                self._return_to_bounds()
