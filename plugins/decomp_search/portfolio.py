"""The search: rounds of attempts, first from scratch and then from the best found so far.

Attempts are planned between rounds from seeded generators, so threads never change the answer by
finishing in another order. A higher effort first repeats the lower ones, and so never ends worse.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp_framework import BORDER, Context, Decomposition, Partitioner, Problem, Stopped, registry

from .attempts import empty_start, partitioner_start, random_style
from .budget import Stage, stages_for, useful_work
from .climbing import climb
from .goal import (
    BALANCE,
    INCREMENTAL,
    NUMBER,
    WHITE,
    Goal,
    Ints,
    goal_of,
    graph_of,
    labels_of,
    split_measure,
)
from .line_annealer import anneal_lines, take_stock
from .multilevel import cycle
from .peeling import peeled_start
from .settling import best_caps, settle

Rng = np.random.Generator

_POPULATION = 6
_FRESH_SHARE = 0.45
_REFINING_SHARE = 0.3
_REPAIR_TRIES = 6
_PEELING_PARTS = 16


class Candidate(NamedTuple):
    score: float
    decomposition: Decomposition


Attempt = Callable[[Goal, int, Rng], Ints]


class Portfolio:
    """One search on one problem."""

    def __init__(self, problem: Problem, context: Context, blocks: int) -> None:
        self._free_count = problem.blocks is None
        self._asked, self._context = problem, context
        self._problem = problem.with_blocks(blocks)
        self._matrix, self._settings = problem.matrix, context.settings
        weights, self._opaque = split_measure(problem.measure)
        self.graph = graph_of(problem)
        self.goal = goal_of(self._problem, blocks, weights)
        self.attempts = self._starts = 0
        self._lanes = max(2, self._settings.threads)
        self._population: list[Candidate] = []

    def explore(self, bound: int) -> list[Decomposition]:
        """Distinct decompositions, the best first. Stops early at a border of `bound`."""
        stages = stages_for(self._matrix, self._settings.effort)
        if start := self._context.start:
            self._admit_start(start, stages[0].work)
        peeled = self._peel(stages[0].work // _PEELING_PARTS)
        done, total = 0, sum(stage.rounds * stage.work for stage in stages)
        for stage in stages:
            self._begin(stage)
            fresh = max(1, round(_FRESH_SHARE * stage.rounds))
            for number in range(2 * stage.rounds):
                if self._context.stopped or self._proved(bound):
                    break
                if number >= stage.rounds and self._population:
                    break  # the rounds past these are overtime, while nothing is feasible
                self._advance(stage.work, fresh=number < fresh)
                if not done:  # a peeled start that is already beaten would be a poor parent
                    self._population[1:] = [c for c in self._population[1:] if c not in peeled]
                done += stage.work
                self._context.report("searching", fraction=min(done / total, 1))
            self._climb()
        return [candidate.decomposition for candidate in self._population]

    def improve(self, start: Decomposition) -> Decomposition | None:
        """The best that a shorter search finds from `start`."""
        stages = stages_for(self._matrix, self._settings.effort, _REFINING_SHARE)
        self._admit_start(start, stages[0].work)
        for stage in stages:
            self._begin(stage)
            for _ in range(stage.rounds):
                if not self._context.stopped:
                    self._advance(stage.work, fresh=False)
            self._climb()
        return self._population[0].decomposition if self._population else None

    def repair(self, start: Decomposition) -> Decomposition | None:
        """`start` within the load bounds, if a short search gets it there."""
        self._admit_start(start, stages_for(self._matrix, "fast", _REFINING_SHARE)[0].work)
        return self._population[0].decomposition if self._population else None

    def _begin(self, stage: Stage) -> None:
        """Run as that effort would. The last stage's lesser results make room for new starts."""
        self._context = self._context.using(effort=stage.effort)
        if stage.effort != "fast":
            del self._population[self._settings.top :]

    def _advance(self, work: int, *, fresh: bool) -> None:
        """One round of attempts, from scratch or from the best so far."""
        if fresh or not self._population:
            attempts = [self._fresh(self._starts + lane) for lane in range(self._lanes)]
            self._starts += self._lanes
        else:
            attempts = [self._offspring(lane) for lane in range(self._lanes)]
        self._round(attempts, work)

    def _peel(self, work: int) -> list[Candidate]:
        """Admit a peeled start for each kind of border that the form allows, and return them."""

        def attempt(sides: NDArray[np.bool_], goal: Goal, work: int, rng: Rng) -> Ints:
            return self._reheat(peeled_start(self.graph, goal, sides), 0.3, goal, work, rng)

        earlier, allowed = self._population, self.goal.may_border
        kinds = (
            [allowed, *np.eye(2, dtype=bool)]
            if allowed.all() and self.goal.sides == 2
            else [allowed]
        )
        self._round([partial(attempt, sides) for sides in kinds], work)
        return [candidate for candidate in self._population if candidate not in earlier]

    def _admit_start(self, start: Decomposition, work: int) -> None:
        """Take a given decomposition in, after ever hotter repairs if it breaks the loads."""
        if not self._problem.violation(start):
            self._admit(start)
        for heat in np.geomspace(0.15, 1.0, _REPAIR_TRIES // 2):
            if not self._population:
                self._round([partial(self._reheat, labels_of(self.graph, start), heat)] * 2, work)

    def _proved(self, bound: int) -> bool:
        counts_lines = (
            self.goal.weights[NUMBER] == 1 and len(self._population) >= self._settings.top
        )
        return bool(counts_lines and self._population[0].decomposition.border_size <= bound)

    def _climb(self) -> None:
        """Improve the best on a measure that the annealers could only guess at."""
        if self._population and self._opaque and self._settings.refine != "none":
            best = self._population[0].decomposition
            problem = self._asked.with_blocks(best.blocks)
            goal = goal_of(problem, best.blocks, self.goal.weights)
            self._admit(climb(problem, self.graph, goal, best, self._context))

    def _round(self, attempts: list[Attempt], work: int) -> None:
        def run(lane: int) -> Decomposition | None:
            number = self.attempts + lane
            rng = np.random.default_rng([self._settings.seed, number])
            goal = self._goal_for(number, rng)
            try:
                found = self._settled(goal, attempts[lane](goal, work, rng), work, rng)
            except Stopped:
                return None
            if found:
                self._context.offer(found)
            return found

        for found in self._context.map(run, range(len(attempts))):
            if found:
                self._admit(found)
        self.attempts += len(attempts)

    def _admit(self, found: Decomposition) -> None:
        """Keep the best few. An equal one replaces its like, which lets the search drift."""
        new = Candidate(self._asked.measure(found), found)
        others = [old for old in self._population if old.score != new.score]
        ranked = sorted([new, *others], key=lambda candidate: -candidate.score)
        self._population = ranked[: max(_POPULATION, self._settings.top)]

    def _goal_for(self, number: int, rng: Rng) -> Goal:
        """A measure that we cannot follow move by move is stood in for by random mixtures."""
        if not self._opaque:
            return self.goal
        guess = np.eye(len(INCREMENTAL))[NUMBER]
        if number:
            guess = rng.dirichlet(np.full(len(INCREMENTAL), 0.5))
        return self.goal._replace(weights=self.goal.weights + self._opaque * guess)

    def _fresh(self, number: int) -> Attempt:
        def attempt(goal: Goal, work: int, rng: Rng) -> Ints:
            graph, style = self.graph, random_style(goal, rng, number)
            if not len(self.graph.neighbours) or (number % 6 == 5):
                return self._reheat(empty_start(graph, goal, rng), 0.7, goal, work, rng)
            if self._uses_partitioner(number):
                labels = partitioner_start(graph, goal, style, rng, self._context)
            else:
                labels = cycle(graph, goal, style, [], work // 2, rng, self._context.stop_flag)
            return self._reheat(labels, rng.uniform(0.2, 0.6), goal, work // 2, rng)

        return attempt

    def _uses_partitioner(self, number: int) -> bool:
        if self._settings.partitioner:
            return number % 2 == 0
        installed = any(not part.unavailable() for part in registry().all(Partitioner))
        return self._context.settings.effort == "thorough" and number % 6 == 4 and installed

    def _offspring(self, lane: int) -> Attempt:
        population = [candidate.decomposition for candidate in self._population]

        def attempt(goal: Goal, work: int, rng: Rng) -> Ints:
            first = min(rng.integers(len(population), size=3)) if lane % 2 else 0
            parent, mate = population[first], population[rng.integers(len(population))]
            labels, heat = labels_of(self.graph, parent), rng.uniform(0.2, 0.6)
            goal = goal._replace(blocks=parent.blocks)
            if rng.random() < 0.6 and len(self.graph.neighbours):
                parents = (
                    [labels, labels_of(self.graph, mate)]
                    if mate.blocks == parent.blocks
                    else [labels]
                )
                style, work = random_style(goal, rng), work // 2
                labels = cycle(self.graph, goal, style, parents, work, rng, self._context.stop_flag)
            return self._reheat(labels, heat, goal, work, rng)

        return attempt

    def _reheat(self, labels: Ints, heat: float, goal: Goal, work: int, rng: Rng) -> Ints:
        work = useful_work(work, int(np.count_nonzero(labels == BORDER)))
        if self._settings.refine == "none":
            heat, work = 0.0, work // 20
        if self._free_count and goal.weights[WHITE]:
            goal = goal._replace(blocks=2 * goal.blocks + 8, least=np.zeros(2, dtype=np.int64))
        seed, stop = int(rng.integers(2**62)), self._context.stop_flag
        labels = anneal_lines(self.graph, goal, labels, work, float(heat), seed, stop)
        # Floating lines get any block here; `take_stock` finds them again.
        return np.where(labels == goal.blocks, 0, labels).astype(np.int32)

    def _settled(self, goal: Goal, labels: Ints, work: int, rng: Rng) -> Decomposition | None:
        if self._free_count and goal.weights[WHITE]:
            goal, labels = self._without_spare_blocks(goal, labels)
        if goal.weights[BALANCE]:
            goal = goal._replace(most=best_caps(self.graph, goal, labels))
            if not self._free_count:
                labels = self._reheat(labels, 0.15, goal, work // 8, rng)
        found = settle(self._matrix, self.graph, goal, labels)
        return None if self._free_count and found and self._asked.violation(found) else found

    def _without_spare_blocks(self, goal: Goal, labels: Ints) -> tuple[Goal, Ints]:
        blocks = int(labels.max(initial=0)) + 1
        _, loads = take_stock(self.graph, blocks, labels)
        used = loads[0, :blocks] > 0
        renumbered = np.append(np.cumsum(used) - 1, [0, BORDER]).astype(np.int32)
        count = max(int(used.sum()), 1)
        return goal_of(self._asked.with_blocks(count), count, goal.weights), renumbered[labels]
