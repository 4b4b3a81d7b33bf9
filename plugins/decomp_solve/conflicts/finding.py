"""The search for a few rows that cannot all hold.

It tests the rows that bound propagation suspects, then each block alone, the border, and the whole
model: all as LPs first, and then with integrality. The first set that conflicts is shrunk.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from decomp_framework import BORDER, Context, Decomposition, Matrix, Stopped, decompose
from decomp_toolkit.arrays import Ints

from .propagation import suspects
from .shrinking import shrunk
from .subsystems import Subsystems, Verdict, impossible_rows, linear_constraints

_FEWEST_ROWS_FOR_BLOCKS = 50
"""A smaller model is tested whole in less time than the search for its blocks takes to load."""
_BLOCK_SEARCH_SHARE = 0.4
"""Of the time. The blocks make the tests small, but they find no conflict themselves."""
_MOST_GROUPS = 100
"""More blocks are tested several at once, since loading a tiny one costs more than solving it."""
_FIRST_TEST_SHARE = 0.05
"""Of the time, for one test in the first round. A hard block must not hide an infeasible one."""
_GROWTH = 4
"""By this factor, the tests that were not settled get more time in the next round."""
_SHRINKING_TEST_SHARE = 0.2
"""Of the time left, for one test of a smaller set. If that is too little, its row stays."""
_CHECK_SHARE = 0.1
"""Of the time, kept for the last check."""
_MOST_UNSHRUNK_ROWS = 100
"""Above this, a set with most of the model's rows explains nothing."""

_Test = Callable[[Ints, float], Verdict]


class Conflict(NamedTuple):
    """Rows that cannot all hold within the columns' bounds and integrality."""

    rows: Ints
    """Rising indices. There are none if some column's own bounds leave it no value."""
    block: int | None
    """The one block that has them all. None if they cross the border, or there are no blocks."""
    is_minimal: bool
    """Whether it is known that without any one of them the others can hold."""
    blocks: Decomposition | None = None
    """What `block` refers to: the decomposition that was given or found."""

    def by_name(self, matrix: Matrix) -> dict[str, Any]:
        """As `Answer.conflict` has it."""
        names = [matrix.row_names[row] for row in self.rows.tolist()]
        return {"rows": names, "block": self.block, "is_minimal": self.is_minimal}


def find_conflict(
    matrix: Matrix, blocks: Decomposition | None, context: Context, seconds: float
) -> Conflict | None:
    """A checked conflict among the linear rows; None if there is none, or no time to find it."""
    assert matrix.model
    model = linear_constraints(matrix.model)
    if (model.column_lower > model.column_upper).any():
        return Conflict(np.zeros(0, np.intp), None, True, blocks)
    began, seconds = time.monotonic(), min(seconds, context.remaining)
    blocks = blocks or _own_blocks(matrix, context, _BLOCK_SEARCH_SHARE * seconds)
    # As in a time limit, compiling the block search on a first run does not count.
    seconds -= min(time.monotonic() - began, _BLOCK_SEARCH_SHARE * seconds)
    search = _Search(Subsystems(model, context), context, seconds)
    labels = blocks.row_blocks if blocks else np.full(matrix.rows, BORDER)
    if len(impossible := impossible_rows(model)):
        rows, is_minimal = impossible[:1], True
    elif found := search.conflict(labels):
        rows, is_minimal = found
    else:
        return None
    if not is_minimal and len(rows) > max(_MOST_UNSHRUNK_ROWS, matrix.rows // 2):
        return None
    # A semi-continuous column was widened, so with its true values a row may be needless.
    is_minimal &= len(rows) == 1 or not matrix.model.special.semicontinuous
    return Conflict(np.sort(rows), _one_block(labels[rows]), is_minimal, blocks)


def _own_blocks(matrix: Matrix, context: Context, seconds: float) -> Decomposition | None:
    if matrix.rows < _FEWEST_ROWS_FOR_BLOCKS or not matrix.columns or context.stopped:
        return None
    limit = seconds if np.isfinite(seconds) else None
    try:
        result = decompose(
            matrix, effort="fast", threads=1, seed=context.settings.seed, time_limit=limit
        )
    except Stopped:
        return None
    return result.decomposition if result.details.get("useful", True) else None


def _groups(labels: Ints) -> list[Ints]:
    """The rows of each block, or of a few neighbouring ones, and then those of the border."""
    blocks_per_group = labels.max(initial=0) // _MOST_GROUPS + 1
    groups = np.where(labels == BORDER, _MOST_GROUPS, labels // blocks_per_group)
    members = (np.flatnonzero(groups == group) for group in np.unique(groups))
    return [rows for rows in members if len(rows) < len(labels)]


def _one_block(labels: Ints) -> int | None:
    return int(labels[0]) if labels.min() == labels.max() != BORDER else None


class _Search:
    def __init__(self, subsystems: Subsystems, context: Context, seconds: float) -> None:
        self._subsystems, self._context = subsystems, context
        self._seconds = seconds
        self._deadline = time.monotonic() + (1 - _CHECK_SHARE) * seconds

    def _left(self) -> float:
        return 0.0 if self._context.stopped else max(self._deadline - time.monotonic(), 0.0)

    def conflict(self, labels: Ints) -> tuple[Ints, bool] | None:
        """Its rows, and whether they are minimal. `labels` has each row's block."""
        subsystems = self._subsystems
        candidates = [*_groups(labels), np.arange(len(labels))]
        tests: list[_Test] = [subsystems.test_relaxed, subsystems.test_as_stated]
        waiting = [(test, rows) for test in tests for rows in candidates if len(rows)]
        if (suspected := suspects(subsystems.model, lambda: not self._left())) is not None:
            waiting[:0] = [(test, suspected) for test in tests]
        allowed = _FIRST_TEST_SHARE * self._seconds
        while waiting:
            unsettled = []
            for test, rows in waiting:
                if not self._left():
                    return None
                began = time.monotonic()
                verdict = test(rows, min(allowed, self._left()))
                if verdict.conflict is not None:
                    return self._shrunk(verdict.conflict, labels, is_proved=test is tests[0])
                # More time does not help a solver that has failed.
                if not verdict.is_settled and time.monotonic() - began >= allowed / 2:
                    unsettled.append((test, rows))
            waiting, allowed = unsettled, _GROWTH * allowed
        return None

    def _shrunk(self, rows: Ints, labels: Ints, *, is_proved: bool) -> tuple[Ints, bool] | None:
        """Whole blocks go first, so that the rows that stay belong to few of them."""
        subsystems = self._subsystems
        test: _Test = subsystems.test_relaxed if is_proved else subsystems.test_as_stated
        rows, _ = self._filtered(rows, test, labels[rows])
        rows, is_minimal = self._filtered(rows, test, np.arange(len(rows)))
        if not is_proved:
            return (rows, is_minimal) if self._stands(rows) else None
        if not subsystems.part(rows).integer.any():
            return rows, is_minimal
        fewer, is_minimal = self._filtered(rows, subsystems.test_as_stated, np.arange(len(rows)))
        if len(fewer) == len(rows) or self._stands(fewer):
            return fewer, is_minimal
        return rows, False

    def _filtered(self, rows: Ints, test: _Test, units: Ints) -> tuple[Ints, bool]:
        def timed(rest: Ints) -> Verdict:
            return test(rest, _SHRINKING_TEST_SHARE * self._left())

        return shrunk(rows, units, timed, lambda: not self._left())

    def _stands(self, rows: Ints) -> bool:
        """Whether a solver's claim survives a second solve, in another order, with a new seed."""
        seconds = self._left() + _CHECK_SHARE * self._seconds
        verdict = self._subsystems.test_as_stated(rows[::-1], seconds, seed=1)
        return verdict.conflict is not None or not verdict.is_settled
