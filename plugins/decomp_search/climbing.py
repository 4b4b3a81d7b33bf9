"""Hill climbing for measures that have no incremental form: each step asks the measure itself."""

from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from decomp_framework import BORDER, Context, Decomposition, Problem
from decomp_toolkit.structure.lines import LineGraph

from .goal import Goal, Ints, Longs, decomposition_of, labels_of
from .settling import settle

_STEPS = {"fast": 200, "normal": 1500, "thorough": 15_000}
# Above this many nonzeros, the steps become fewer as each becomes dearer.
_FULL_SIZE = 10_000
_LEAST_STEPS = 10
# A step may move so many lines back, and readmit so many. More mend more, but make it dearer.
_MOST_SWAPS, _MOST_READMITTED = 4, 8
# The share of steps in which neighbours follow. Those keep the border small, but upset the loads.
_FOLLOWING_SHARE = 0.25


def climb(
    problem: Problem, graph: LineGraph, goal: Goal, start: Decomposition, context: Context
) -> Decomposition:
    """Take random steps, and keep each that is feasible and no worse. Returns the best seen."""
    rng = np.random.default_rng(context.settings.seed)
    steps = _STEPS[context.settings.effort] * min(1, _FULL_SIZE / (problem.matrix.nonzeros + 1))
    best = current = start
    best_score = score = problem.measure(start)
    steps, count = max(int(steps), _LEAST_STEPS), (len(graph.starts) - 1) * goal.blocks
    # Nothing is known of the measure, so every other step tries the next pair of line and block.
    pairs = cycle(rng.choice(count, min(count, steps), replace=False).tolist())
    stalled = 0
    for step in range(steps):
        if context.stopped or best_score == 1:
            break
        draft = _Draft(graph, goal, labels_of(graph, current), rng)
        line, target = divmod(next(pairs), goal.blocks) if step % 2 else draft.likely_move()
        draft.swap(line, target)
        found: Decomposition | None = decomposition_of(problem.matrix, draft.labels, goal.blocks)
        if found and problem.violation(found):
            found = settle(problem.matrix, graph, goal, draft.labels)
        stalled += 1
        # Once every pair has failed, a step down is the only way on.
        if found and ((new := problem.measure(found)) >= score or stalled > 2 * count):
            current, score, stalled = found, new, stalled if new == score else 0
            if score > best_score:
                best, best_score = current, score
                context.offer(best)
    return best


class _Draft:
    """The labels during one step. They keep the block condition, but maybe not the loads."""

    def __init__(self, graph: LineGraph, goal: Goal, labels: Ints, rng: np.random.Generator):
        self.labels = labels
        self._graph, self._goal, self._rng = graph, goal, rng
        self._side = (np.arange(len(labels)) >= graph.rows).astype(np.int8)

    def likely_move(self) -> tuple[int, int]:
        """A line and its target: from the border to a neighbour's block, or to the border."""
        labels, rng = self.labels, self._rng
        border = np.flatnonzero(labels == BORDER)
        line = int(
            rng.choice(border) if len(border) and rng.random() < 0.5 else rng.integers(len(labels))
        )
        if labels[line] != BORDER and self._goal.may_border[self._side[line]]:
            return line, BORDER
        near = self._blocks_beside(line)
        follows = labels[line] == BORDER and len(near)
        return line, int(rng.choice(near) if follows else rng.integers(self._goal.blocks))

    def swap(self, line: int, target: int) -> None:
        """Move a line. If that overfills or drains a block, others move the opposite way."""
        before, rng = self.labels.copy(), self._rng
        self._move(line, target, follow=rng.random() < _FOLLOWING_SHARE)
        for _ in range(_MOST_SWAPS):
            if not (remedy := self._remedy(self.labels == before, int(before[line]))):
                break
            self._move(*remedy, follow=False)
        if rng.random() < 0.5:
            self._readmit(np.flatnonzero(self.labels != before))

    def _remedy(self, unmoved: NDArray[np.bool_], source: int) -> tuple[int, int] | None:
        """A random move that brings some block nearer to its bounds."""
        goal, labels, rng = self._goal, self.labels, self._rng
        for side in range(goal.sides):
            loads, free = self._loads(side), unmoved & (self._side == side)
            if loads.max() > goal.most[side]:
                lines = np.flatnonzero(free & (labels == loads.argmax()))
                target = source if source != BORDER else int(loads.argmin())
                if goal.may_border[side] and rng.random() < 0.5:
                    target = BORDER
            elif loads.min() < goal.least[side]:
                lines = np.flatnonzero(free & np.append(loads > goal.least[side], True)[labels])
                target = int(loads.argmin())
            else:
                continue
            return (int(rng.choice(lines)), target) if len(lines) else None
        return None

    def _move(self, line: int, target: int, *, follow: bool) -> None:
        """Neighbours in other blocks go to the border, unless they must or are to follow."""
        labels, movers = self.labels, [] if target == BORDER else [line]
        labels[line] = target
        for mover in movers:
            others = self._neighbours(mover)
            others = others[(labels[others] != BORDER) & (labels[others] != target)]
            if len(others) and self._goal.may_border[self._side[others[0]]] and not follow:
                labels[others] = BORDER
            else:
                labels[others] = target
                movers += others.tolist()
            follow = False

    def _readmit(self, moved: Longs) -> None:
        """Border lines beside the moved ones join the one block that they still touch."""
        for mover in moved[:_MOST_READMITTED]:
            others = self._neighbours(mover)
            for line in others[self.labels[others] == BORDER][:_MOST_READMITTED]:
                near, side = self._blocks_beside(line), self._side[line]
                alone = len(near) and (near == near[0]).all()
                if alone and self._loads(side)[near[0]] < self._goal.most[side]:
                    self.labels[line] = near[0]

    def _loads(self, side: int) -> Longs:
        labels = self.labels[self._graph.rows :] if side else self.labels[: self._graph.rows]
        return np.bincount(labels + 1, minlength=self._goal.blocks + 1)[1:]

    def _neighbours(self, line: int) -> Ints:
        return self._graph.neighbours[self._graph.starts[line] : self._graph.starts[line + 1]]

    def _blocks_beside(self, line: int) -> Ints:
        near = self.labels[self._neighbours(line)]
        return near[np.flatnonzero(near != BORDER)]
