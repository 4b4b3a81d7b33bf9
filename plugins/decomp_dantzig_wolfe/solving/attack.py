"""All that the strategy does with one choice of blocks."""

from __future__ import annotations

import math
import time

import numpy as np

from decomp_framework import Context, Cuts

from ..engine.bounding import Bounding
from ..engine.relaxation import Relaxation
from ..tightening.rows import rows_for
from .diving import GUESSING_WORK, Diver
from .improving import Improver
from .pool import ColumnPool
from .scaled_board import ScaledBoard
from .tree import BranchAndPrice, SolvedRoot

_TOLERANCE = 1e-7
_BOUND_WORK = 3.0
"""For the root's bound before the first dive. A turn that goes on with it gets more each time."""
_BOUND_GROWTH = 1.6
_LEAST_ROUNDS = 8
_POLISHING_WORK = 1.2
"""Up to here it goes on though the rounded bound cannot rise, as better prices rule out more."""
_SETTLED_SHARE = 0.1
"""The tree begins once the root's bound can rise by at most this share of the gap."""
_WIDE_GAP = 0.02
_WORK_STEP = 0.05
"""Between two looks at the board."""
_LIFTING_WORK = 0.5
_DIVE_SECONDS = 2.0
"""The first dive is quick. Later ones are slower and more careful."""
_DIVE_GROWTH = 1.15
_MOST_DIVE_SECONDS = 30.0
_NOISE = 0.3
_KEPT_SHARES = 0.3, 0.8
"""A dive near the best solution keeps a share of it, between these."""
_TURN_SECONDS = 1.0


class Attack:
    def __init__(
        self, bounding: Bounding, relaxation: Relaxation, board: ScaledBoard, context: Context
    ) -> None:
        self._bounding, self._relaxation = bounding, relaxation
        self._board, self._context = board, context
        self.has_scenarios = bounding.parts.has_scenarios
        self._random = np.random.default_rng(context.settings.seed)
        self._bound_work, self._dive_seconds = _BOUND_WORK, _DIVE_SECONDS
        self._root: SolvedRoot | None = None
        self._tree: BranchAndPrice | None = None
        self._improver: Improver | None = None

    @property
    def bound(self) -> float:
        return self._tree.bound if self._tree else self._bounding.bound

    def begin(self) -> bool:
        """The bound, a first dive, and cuts. False if there is nothing to go on with."""
        bounding, board, others = self._bounding, self._board, self._board.bound
        board.board.post_blocks(bounding.found)
        diagrams = bounding.parts.diagrams
        diagrams.update(board.board.memo or {})
        bounding.guess(_BOUND_WORK / 2, GUESSING_WORK, self._context)
        self._raise_bound()
        if diagrams and bounding.parts.names is not None:
            board.board.post_memo(dict(diagrams))
        generation = bounding.generation
        if board.is_over() or not generation or not generation.master.columns:
            return False
        self._pool = ColumnPool(bounding.parts, generation.master)
        self._diver = Diver(generation, self._relaxation, self._pool, board, self._context)
        if bounding.work < _DIVE_SECONDS and bounding.bound > others:
            board.board.post_forecast(_DIVE_SECONDS / 2)  # a dive from a new bound often ends it
        self._diver.dive(_DIVE_SECONDS, self._random, noise=0.0)
        self._post_cuts(others)
        return True

    def prove(self) -> bool:
        """Go on with the root's bound while that can rise, and then with the tree."""
        bounding, others = self._bounding, self._board.bound
        gap = min(self._board.cutoff - bounding.bound, _WIDE_GAP * abs(bounding.bound))
        is_settled = bounding.attainable - bounding.bound < _SETTLED_SHARE * gap
        if not (self._tree or is_settled) and self._could_raise():
            self._bound_work *= _BOUND_GROWTH
            was_stuck = not bounding.is_open()
            bounding.resume()
            self._raise_bound()
            self._post_cuts(others)
            if not was_stuck:
                return True
        if not self._root:
            return False
        if not self._tree:
            self._tree = BranchAndPrice(self._root, self._pool, self._board, self._context)
            self._improver = Improver(self._root, self._tree.nodes, self._board)
        self._tree.run(_TURN_SECONDS)
        return not self._tree.search.is_exhausted

    def dive(self) -> bool:
        if self._tree:  # its blocks have lost what cannot give a better solution
            self._diver.move_to(self._tree.nodes.generation, self._tree.nodes.root)
        self._dive_seconds = min(_DIVE_GROWTH * self._dive_seconds, _MOST_DIVE_SECONDS)
        self._diver.dive(self._dive_seconds, self._random, _NOISE)
        return True

    def improve(self) -> bool:
        """Search near the best solution: by the tree's means, or else by a dive."""
        if self._board.board.values is None:
            return self.dive()
        if not (self._tree and self._improver):
            kept = self._random.uniform(*_KEPT_SHARES)
            self._diver.dive(self._dive_seconds, self._random, _NOISE, kept)
            return True
        end = time.process_time() + _TURN_SECONDS
        while time.process_time() < end and not self._board.is_over():
            self._tree.fix_at_root()
            self._improver.search(self._random)
        return True

    def combine_columns(self) -> bool:
        self._pool.solve(_TURN_SECONDS, self._board, self._context)
        return True

    def round_master(self) -> bool:
        """Fix the integers that the master's last solution leaves integral, and solve the rest."""
        generation = self._tree.nodes.generation if self._tree else self._bounding.generation
        if generation and generation.optimum:
            point = generation.parts.point_of(generation.optimum.mixture)
            self._diver.complete(point, abs(point - point.round()) > 1e-6, _TURN_SECONDS)
        return True

    def _raise_bound(self) -> None:
        bounding, board = self._bounding, self._board
        end, allowed = bounding.work + self._bound_work, self._bound_work / _LEAST_ROUNDS
        while not board.is_over():
            bounding.run(_WORK_STEP, allowed, self._context, lambda work: False)
            if not (bounding.generation and bounding.proof) or bounding.is_refuted:
                return
            board.post_bound(math.inf if bounding.ending == "infeasible" else bounding.proof.bound)
            if (point := bounding.generation.integral_point()) is not None:
                board.post_solution(point)
            is_worth_more = self._could_raise() or bounding.work < _POLISHING_WORK
            if bounding.work >= end or not (is_worth_more and bounding.is_open(allowed)):
                break
        generation, proof = bounding.generation, bounding.proof
        if generation and proof and math.isfinite(proof.bound) and (optimum := generation.optimum):
            self._root = SolvedRoot(generation, proof, optimum.mixture)
            board.board.post_guide(bounding.parts.point_of(optimum.mixture))

    def _could_raise(self) -> bool:
        bounding = self._bounding
        return bounding.attainable - _TOLERANCE * (1 + abs(bounding.bound)) > self._board.bound

    def _post_cuts(self, others: float) -> None:
        """If the bound has beaten that of the `others`."""
        bounding, board = self._bounding, self._board
        is_ahead = bounding.bound - others > _TOLERANCE * abs(bounding.bound)
        if is_ahead and bounding.gain > 0 and not board.is_over():
            rows = rows_for(bounding, _LIFTING_WORK, self._context)
            bound = board.factor * self._relaxation.rounded(bounding.bound)
            if rows.names:
                board.board.post_cuts(Cuts(rows.coefficients, rows.sides, bound))
