"""One call of each function that is slow to compile, with the types that a search gives it."""

import numpy as np

from decomp_framework import make_problem
from decomp_toolkit.structure.lines import LineGraph

from .cell_annealer import anneal_cells
from .goal import Goal, goal_of, graph_of, split_measure
from .line_annealer import anneal_lines
from .multilevel import first_level, ranks

_GO_ON = np.zeros(1, dtype=np.uint8)


def warm_lines() -> None:
    graph, goal = _sample()
    anneal_lines(graph, goal, np.zeros(len(graph.starts) - 1, dtype=np.int32), 0, 0.0, 0, _GO_ON)


def warm_cells() -> None:
    graph, goal = _sample()
    level = first_level(graph, goal, ranks(graph, goal, 1.0))[0]
    anneal_cells(level, goal, np.zeros(len(level.cell_lines), dtype=np.int32), 0, 0.0, 0, _GO_ON)


def _sample() -> tuple[LineGraph, Goal]:
    problem = make_problem(np.eye(4) + np.eye(4, k=1), 2)
    return graph_of(problem), goal_of(problem, 2, split_measure(problem.measure)[0])
