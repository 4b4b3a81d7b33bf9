"""Hill climbing for measures that have no incremental form: each step asks the measure itself."""

from itertools import cycle

import numpy as np

from decomp_framework import BORDER, Context, Decomposition, Problem
from decomp_framework.toolkit.lines import LineGraph

from .goal import Goal, Ints
from .settling import settle

_STEPS = {"fast": 200, "normal": 1500, "thorough": 15_000}
# Above this many nonzeros, the steps become fewer as each becomes dearer.
_FULL_SIZE = 10_000


def climb(
    problem: Problem, graph: LineGraph, goal: Goal, start: Decomposition, context: Context
) -> Decomposition:
    """Take random steps, and keep each that is feasible and no worse."""
    rng = np.random.default_rng(context.settings.seed)
    steps = _STEPS[context.settings.effort] * min(1, _FULL_SIZE / (problem.matrix.nonzeros + 1))
    best, best_score = start, problem.measure(start)
    steps, count = max(int(steps), 10), sum(problem.matrix.shape) * goal.blocks
    # Nothing is known of the measure, so every other step tries the next pair of line and block.
    pairs = cycle(rng.choice(count, min(count, steps), replace=False).tolist())
    for step in range(steps):
        if context.stopped or best_score == 1:
            break
        labels = best.line_blocks
        if step % 2:
            line, target = divmod(next(pairs), goal.blocks)
        else:
            line, target = _likely_move(graph, goal, labels, rng)
        labels = _moved(graph, goal, labels, line, target)
        found: Decomposition | None = Decomposition.from_lines(problem.matrix, labels, goal.blocks)
        if found and problem.violation(found):
            found = settle(problem.matrix, graph, goal, labels)
        if found and (score := problem.measure(found)) >= best_score:
            best, best_score = found, score
            context.offer(best)
    return best


def _likely_move(
    graph: LineGraph, goal: Goal, labels: Ints, rng: np.random.Generator
) -> tuple[int, int]:
    """A line and its target: from the border to a neighbour's block, or to the border."""
    border = np.flatnonzero(labels == BORDER)
    line = int(
        rng.choice(border) if len(border) and rng.random() < 0.5 else rng.integers(len(labels))
    )
    if labels[line] != BORDER and goal.may_border[int(line >= graph.rows)]:
        return line, BORDER
    near = labels[graph.neighbours[graph.starts[line] : graph.starts[line + 1]]]
    near = near[near != BORDER]
    follows = labels[line] == BORDER and len(near)
    return line, int(rng.choice(near) if follows else rng.integers(goal.blocks))


def _moved(graph: LineGraph, goal: Goal, labels: Ints, line: int, target: int) -> Ints:
    """Move one line. Neighbours in other blocks go to the border, or follow if they may not."""
    labels[line], movers = target, [] if target == BORDER else [line]
    for mover in movers:
        others = graph.neighbours[graph.starts[mover] : graph.starts[mover + 1]]
        others = others[(labels[others] != BORDER) & (labels[others] != target)]
        if goal.may_border[int(mover < graph.rows)]:
            labels[others] = BORDER
        else:
            labels[others] = target
            movers += others.tolist()
    return labels
