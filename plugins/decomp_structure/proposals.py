"""The portfolio: each function proposes borders from one kind of evidence."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from decomp_framework import Context, Hypergraph, InputError
from decomp_toolkit.structure.communities import communities
from decomp_toolkit.structure.families import families_of

from .goals import Ints, Mask
from .graph import BorderGraph
from .indices import shared_indices

_EFFORT = {"fast": 0.25, "normal": 1.0, "thorough": 5.0}
_FAMILIES_PER_SIDE = 16
_KEPT_UNIONS = 2
_PARTS = (8, 2, 32, 4, 16, 128, 3, 64, 6, 12)
_IMBALANCE = 0.3


@dataclass(frozen=True)
class Survey:
    """What every source of borders works with: the graph, the goals to steer by, and the run."""

    graph: BorderGraph
    goals: tuple[int, ...]
    context: Context

    def allowance(self, work: float, least: int, most: int) -> int:
        """How many passes over the matrix `work` buys at this effort."""
        effort = _EFFORT[self.context.settings.effort]
        return max(least, int(effort * min(work / self.graph.size, most)))

    def regrown(self, borders: Iterable[Mask]) -> Iterator[Mask]:
        """What remains of each border once the lines that are not worth their place have left.

        A large matrix affords this only for the borders that are best as they stand.
        """
        distinct = {np.packbits(border).tobytes(): border for border in borders}.values()
        most = self.allowance(2.5e6, 1, 100)
        for border in sorted(distinct, key=self._promise, reverse=True)[:most]:
            if not self.context.stopped:
                yield from self.graph.regrown(border, self.goals)

    def _promise(self, border: Mask) -> float:
        return self.graph.estimate(border, self.goals[0])

    def from_labels(self, labellings: Iterable[Ints]) -> Iterator[Mask]:
        """The borders between the groups of each labelling, regrown."""
        graph = self.graph
        running = takewhile(lambda _: not self.context.stopped, labellings)
        return self.regrown(b for labels in running for b in graph.covers(graph.flooded(labels)))


def dense_lines(survey: Survey) -> Iterator[Mask]:
    """Peel the densest lines; or start with all in the border and return the cheapest."""
    graph = survey.graph
    yield np.zeros(graph.lines, dtype=bool)
    starts = graph.sides + [graph.may_border] * (len(graph.sides) - 1)
    peeled = [
        border
        for lines in starts
        for border in graph.regrown(lines, survey.goals, graph.shortest_first(lines))
    ]
    yield from peeled
    yield from survey.regrown(peeled)
    for lines in starts[: survey.allowance(1.5e6, 1, 3)]:
        yield from graph.regrown(lines, survey.goals)


def whole_families(survey: Survey) -> Iterator[Mask]:
    """Unions of families, searched best first from none, from all rows and from all columns."""
    graph = survey.graph
    families = families_of(graph.matrix)
    unions = []
    for family in (*families.groupings, families.by_length):
        bits = _family_bits(graph, family)
        starts = [0, *(int(np.bitwise_or.reduce(bits[side])) for side in graph.sides)]
        for goal in survey.goals:
            scores: dict[int, float] = {}
            for start in starts[: survey.allowance(2e6, 1, 3)]:
                _climb(survey, bits, goal, start, scores)
            for union in heapq.nlargest(_KEPT_UNIONS, scores, key=scores.__getitem__):
                unions.append(bits & union != 0)
                yield unions[-1]
    yield from survey.regrown(unions)


def _family_bits(graph: BorderGraph, family: Ints) -> np.typing.NDArray[np.int64]:
    """A bit for each family that may be in the border. The least of a side share one."""
    bits = np.zeros(graph.lines, dtype=np.int64)
    for number, side in enumerate(graph.sides):
        nonzeros = np.bincount(family[side], graph.lengths[side])
        rank = np.minimum(np.argsort(np.argsort(-nonzeros, kind="stable")), _FAMILIES_PER_SIDE - 1)
        bits[side] = 1 << (rank[family[side]] + number * _FAMILIES_PER_SIDE)
    return bits


def _climb(
    survey: Survey,
    bits: np.typing.NDArray[np.int64],
    goal: int,
    start: int,
    scores: dict[int, float],
) -> None:
    flips = np.unique(bits[bits != 0]).tolist()
    limit = len(scores) + survey.allowance(8e6, len(flips) + 4, 200)
    frontier, met = [(0.0, 0, start)], {start}
    while frontier:
        union = heapq.heappop(frontier)[2]
        for other in (union ^ flip for flip in (0, *flips)):
            if len(scores) >= limit or survey.context.stopped:
                return
            if other not in scores:
                scores[other] = survey.graph.estimate(bits & other != 0, goal)
            if other not in met:
                met.add(other)
                heapq.heappush(frontier, (-round(scores[other], 3), len(met), other))


def named_indices(survey: Survey) -> Iterator[Mask]:
    """Lines whose names share an index form a block."""
    return survey.from_labels(shared_indices(survey.graph.matrix, survey.allowance(4e6, 3, 12)))


def clusters(survey: Survey) -> Iterator[Mask]:
    """The cuts between communities of lines, from fine to coarse."""
    rng = np.random.default_rng(survey.context.settings.seed)
    for _ in range(survey.allowance(2e5, 1, 2)):
        levels = communities(
            survey.graph.line_graph,
            rng,
            resolutions=(1.0, 0.25),
            passes=8,
            least_gain=1e-12,
            fewest=2,
        )
        yield from survey.from_labels(levels)


def partitions(survey: Survey) -> Iterator[Mask]:
    """A partitioner's cuts through rows or through columns, for a range of k."""
    graph, context = survey.graph, survey.context
    try:
        context.partitioner()
    except InputError:
        return
    quick = context if context.settings.effort == "thorough" else context.using(effort="fast")
    for side in graph.sides:
        hypergraph = Hypergraph(graph.matrix.csr if side[0] else graph.matrix.csr.T)
        counts = [parts for parts in _PARTS if 2 * parts <= min(graph.matrix.shape)]
        for parts in counts[: survey.allowance(1e5, 0, 3)]:
            labels = np.full(graph.lines, -1, dtype=np.int32)
            labels[~side] = quick.partition(
                hypergraph, parts, imbalance=_IMBALANCE, seed=context.settings.seed
            )
            yield from survey.from_labels([labels])


PORTFOLIO: dict[str, Callable[[Survey], Iterable[Mask]]] = {
    "dense lines": dense_lines,
    "families": whole_families,
    "name indices": named_indices,
    "communities": clusters,
    "partitioner": partitions,
}
