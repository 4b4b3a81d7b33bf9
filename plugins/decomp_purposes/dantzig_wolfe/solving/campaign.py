"""The strategy's course: the bound, a first dive, cuts, other blocks, and then dive after dive."""

from __future__ import annotations

import math
from itertools import count

import numpy as np

from decomp_framework import Board, Context, Cuts, Matrix, Outcome, make_problem

from ..engine.relaxation import Relaxation
from ..tightening.rows import rows_for
from ..trial.budget import Budget
from ..trial.candidates import challengers, named
from ..trial.entrant import Entrant
from ..trial.evidence import Evidence
from ..trial.race import Race
from .diving import Diver
from .scaled_board import ScaledBoard

_ROUND_WORK = 0.3
_FIRST_WORK = 6.0
"""For the bound of the model's own blocks, before their first dive."""
_WORK_STEP = 0.05
"""Between two looks at the board."""
_LIFTING_WORK = 0.5
_LEAST_LEAD = 0.05
"""The share of the gap by which the blocks' bound must lead the others' to be made into cuts."""
_NOISE = 0.3
_MASTER_EVERY = 4
_MASTER_SECONDS = 1.0


class Campaign:
    def __init__(self, matrix: Matrix, board: Board, context: Context) -> None:
        self._matrix, self._context, self._given = matrix, context, board
        self._random = np.random.default_rng(context.settings.seed)

    def run(self) -> str | None:
        context, model = self._context, self._matrix.model
        assert model
        own = self._given.blocks()
        if not own:
            return "the model has no blocks"
        self._relaxation = relaxation = Relaxation(model, context.remaining, context)
        if relaxation.lp.outcome is not Outcome.OPTIMAL:
            if relaxation.lp.outcome is Outcome.INFEASIBLE and relaxation.is_well_scaled:
                self._given.post_bound(math.inf)
            return "the LP has no optimum"
        self._board = board = ScaledBoard(self._given, relaxation)
        self._problem = make_problem(self._matrix)
        self._budget = Budget(context.using(effort="fast"), 1.0, lambda: board.is_closed)
        self._race = Race(
            self._problem,
            relaxation,
            Evidence(relaxation),
            self._budget,
            lambda: context,
            keeps_favourites=False,
        )
        first = self._race.enter(named(own, "own blocks", natural=True, favourite=True))
        assert first
        divers = [self._begin_with(first)] if first.can_help or self._given.given_blocks else []
        if not self._given.given_blocks and not self._is_over():
            leader = self._challenge()
            if leader is not first and leader.can_help and leader.bound > first.bound:
                divers.append(self._begin_with(leader))
        able = [diver for diver in divers if diver]
        if not able:
            return "no blocks were found that raise the LP's bound"
        self._dive_on(able)
        return None

    def _is_over(self) -> bool:
        return self._context.stopped or self._board.is_closed

    def _begin_with(self, entrant: Entrant) -> Diver | None:
        """Its bound, a first dive, and its cuts."""
        if not entrant.parts.subproblems:
            return None
        self._given.post_blocks(entrant.found)
        others = self._board.bound
        self._raise_bound(entrant, _FIRST_WORK)
        generation = entrant.generation
        if self._is_over() or not generation or not generation.optimum:
            return None
        entrant.is_retired = True
        root = generation.best
        diver = Diver(generation, self._relaxation, _ROUND_WORK, self._board, self._context)
        diver.dive(self._random, noise=0.0)
        generation.restrict(generation.restriction.none(entrant.parts))
        generation.best = root
        if not self._is_over() and entrant.bound > others:
            self._post_cuts(entrant)
        return diver

    def _raise_bound(self, entrant: Entrant, work: float) -> None:
        end, rounded = entrant.work + work, self._relaxation.rounded
        while entrant.is_open(_ROUND_WORK) and entrant.work < end and not self._is_over():
            entrant.run(_WORK_STEP, _ROUND_WORK, self._context, lambda work: False)
            self._board.post_bound(math.inf if entrant.ending == "infeasible" else entrant.bound)
            generation = entrant.generation
            if generation and generation.optimum and generation.optimum.is_whole:
                self._given.post_solution(entrant.parts.point_of(generation.optimum.mixture))
            if self._relaxation.step and rounded(entrant.bound) >= entrant.ceiling - 1e-6:
                return

    def _post_cuts(self, entrant: Entrant) -> None:
        if entrant.gain <= 1e-6 * abs(entrant.bound):
            return
        rows = rows_for(entrant, _LIFTING_WORK, self._context)
        if rows.names:
            bound = self._board.factor * self._relaxation.rounded(entrant.bound)
            self._given.post_cuts(Cuts(rows.coefficients, rows.sides, bound))

    def _challenge(self) -> Entrant:
        """Other blocks may give a better bound than the model's own."""
        race = self._race
        for found in challengers(self._problem, self._relaxation.duals, self._context):
            race.enter(found)
            if self._is_over():
                break
        self._budget.top_up(1.0)
        race.run_heats(merge=True)
        return race.ranked()[0]

    def _dive_on(self, divers: list[Diver]) -> None:
        for turn in count(1):
            for diver in divers:
                if self._is_over():
                    return
                kept = 0.0
                if turn % 2 == 0 and self._given.values is not None:
                    kept = self._random.uniform(0.3, 0.8)
                diver.dive(self._random, _NOISE, kept)
                if turn % _MASTER_EVERY == 1 and not self._is_over():
                    diver.solve_master(_MASTER_SECONDS)
