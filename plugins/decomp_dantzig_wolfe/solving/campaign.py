"""The strategy's course: some blocks' bound, a dive and cuts; then the tree and dives in turns."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from decomp_framework import BORDER, Board, Context, Decomposition, Matrix, Model, Outcome
from decomp_toolkit.numerics.bounds import with_implied_bounds

from ..choosing.scouting import Scout
from ..engine.bounding import Bounding
from ..engine.relaxation import Relaxation
from .attack import Attack
from .scaled_board import ScaledBoard

_SECONDS_BEFORE_CLASSES = 2.0
"""For the model's own blocks, before others are tried. Many models are solved by then."""
_SECONDS_BEFORE_PARTITIONS = 6.0
"""Blocks from a partitioner take seconds to find and seldom win, so they come late."""
_REAL_GAIN = 0.02
"""A turn has paid if it found a solution, or closed this share of the gap."""
_FAST_GAIN = 0.1
"""While turns close this share of the gap, other blocks can wait."""
_LEAST_TURN = 0.1
"""Seconds that a turn counts for, so that a job with nothing new to do cannot spin."""
_FADING = 0.6
"""What a turn that has not paid leaves of a job's weight. Higher is more patient."""
_MOST_WEIGHT = 4.0
_OLDER_WEIGHT = 0.15
"""What is left of the weights of some blocks, once others have a better bound."""


@dataclass
class _Job:
    """A turn of it returns False if it had nothing to do."""

    turn: Callable[[], bool]
    weight: float
    least_weight: float
    clock: float = 0.0
    """Its CPU seconds, each divided by its weight. The job whose clock is behind goes next."""


class Campaign:
    def __init__(self, matrix: Matrix, board: Board, context: Context) -> None:
        self._matrix, self._context, self._given = matrix, context, board
        self._jobs: list[_Job] = []
        self._attacks: list[Attack] = []

    def run(self) -> str | None:
        context, model = self._context, self._matrix.model
        assert model
        own = self._given.blocks()
        if (lp := self._given.root_lp()).outcome is not Outcome.OPTIMAL:
            return "the LP has no optimum"
        self._relaxation = Relaxation(_with_bounded_links(model, own) if own else model, lp)
        self._board = ScaledBoard(self._given, self._relaxation, context)
        scout = Scout(self._matrix, self._relaxation, self._board.is_over, context)
        if own:
            self._begin_with(scout.own(own, insist=bool(self._given.given_blocks)))
        # No other blocks beat scenarios under a small first stage.
        if not (self._given.given_blocks or any(each.has_scenarios for each in self._attacks)):
            self._take_turns(_SECONDS_BEFORE_CLASSES)
            self._begin_with(scout.by_classes())
            self._take_turns(_SECONDS_BEFORE_PARTITIONS)
            self._begin_with(scout.across_classes())
        self._take_turns(math.inf)
        if self._board.is_over():
            return None
        return (
            "no blocks were found that raise the LP's bound" if own else "the model has no blocks"
        )

    def _begin_with(self, bounding: Bounding | None) -> None:
        if not bounding or self._board.is_over():
            return
        attack = Attack(bounding, self._relaxation, self._board, self._context)
        if not attack.begin():
            return
        self._attacks.append(attack)
        now = min((job.clock for job in self._jobs), default=0.0)
        for job in self._jobs:
            job.weight *= _OLDER_WEIGHT
            job.least_weight *= _OLDER_WEIGHT
            job.clock += 1 / job.weight
        self._jobs += [
            _Job(attack.prove, weight=4.0, least_weight=1.0, clock=now),
            _Job(attack.improve, weight=1.0, least_weight=0.5, clock=now + 0.4),
            _Job(attack.dive, weight=0.5, least_weight=0.15, clock=now + 1),
            _Job(attack.round_master, weight=0.5, least_weight=0.1, clock=now + 0.2),
            _Job(attack.combine_columns, weight=0.3, least_weight=0.1, clock=now + 2),
        ]

    def _take_turns(self, cpu_seconds: float) -> None:
        board, end = self._board, time.process_time() + cpu_seconds
        while self._jobs and (began := time.process_time()) < end and not board.is_over():
            job = min(self._jobs, key=lambda each: each.clock)
            solutions, bound = board.solutions_found, self._bound()
            gap = board.cutoff - bound
            if not job.turn():
                self._jobs.remove(job)
            job.clock += max(time.process_time() - began, _LEAST_TURN) / job.weight
            if board.cutoff - self._bound() < (1 - _FAST_GAIN) * gap:
                end = time.process_time() + cpu_seconds
            has_closed = self._bound() - bound > _REAL_GAIN * gap
            if has_closed or board.solutions_found > solutions:
                job.weight = min(2 * job.weight, _MOST_WEIGHT)
            else:
                job.weight = max(_FADING * job.weight, job.least_weight)

    def _bound(self) -> float:
        """Unlike the board's, it is not rounded, and so shows small gains."""
        return max(attack.bound for attack in self._attacks)


def _with_bounded_links(model: Model, blocks: Decomposition) -> Model:
    """With the bounds that the whole model implies for the linking columns.

    A scenario does not see the first stage's rows, so its copy of a capacity would have no limit.
    """
    if not (is_link := blocks.column_blocks == BORDER).any():
        return model
    implied = with_implied_bounds(model)
    return replace(
        model,
        column_lower=np.where(is_link, implied.column_lower, model.column_lower),
        column_upper=np.where(is_link, implied.column_upper, model.column_upper),
    )
