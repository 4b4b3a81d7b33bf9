"""The search: rounds of attempts, first from scratch and then from the best found so far.

Attempts are planned between rounds from seeded generators, so threads never change the answer by
finishing in another order. A higher effort first repeats the lower ones, and so never ends worse.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp_framework import BORDER, Context, Decomposition, Partitioner, Problem, Stopped, registry

from .attempts import (
    empty_start,
    flow_start,
    multilevel_start,
    partitioner_start,
    random_heat,
    random_style,
    style_of_start,
)
from .budget import LEAST_FOR_FLOW, MOST_FOR_FLOW, Stage, stages_for, useful_work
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
from .multilevel import Style, cycle
from .peeling import peeled_start
from .population import Population
from .settling import best_caps, settle

Rng = np.random.Generator

Attempt = Callable[[Goal, int, Rng], Ints]

# The share of rounds that start from scratch. More find other valleys; fewer go deeper in one.
_FRESH_SHARE = 0.5
# The share of a search's work that a refiner gets, since its start has cost time already.
_REFINING_SHARE = 0.3
# One thread makes as many attempts as two, so that a round can compare styles.
_LEAST_LANES = 2
# While nothing is feasible, a stage goes on for up to this many times its rounds.
_OVERTIME = 2

# Heats of the line annealer, in border lines. A hotter one leaves a poor start, and spoils a good
# one. A range is drawn from; repairs go up theirs, so that the start changes as little as it can.
_POLISHING_HEAT, _PEELED_HEAT = 0.15, 0.3
_LINE_HEATS, _EMPTY_HEATS = (0.25, 1.0), (0.6, 1.6)
_REPAIR_HEATS = np.geomspace(_POLISHING_HEAT, 1.0, 3)
# Steps that only tidy up get one part in so many of an attempt's work.
_POLISHING_PARTS, _PEELING_PARTS, _UNREFINED_PARTS = 8, 16, 20

# The share of offspring that get a multilevel cycle, which moves whole regions. The others spend
# that work on single lines.
_RECOMBINING_SHARE = 0.6
# Every other lane's parent is the best of so many draws. More favour the best; fewer keep variety.
_TOURNAMENT = 3
# Below 1, a random mixture of measures leans to one of them, so the attempts differ more.
_MIXTURE_EVENNESS = 0.5
# Empty blocks on offer beyond twice those in use, when their number is free. Each slows a move.
_SPARE_BLOCKS = 8
# A start by flows needs a flow for each block, and gains least where the blocks are many.
_MOST_BLOCKS_FOR_FLOWS = 8


class _Turn(NamedTuple):
    """The starts that one kind takes from the multilevel ones: `first`, and then one in `every`."""

    first: int
    every: int

    def includes(self, number: int) -> bool:
        return number % self.every == self.first


# These kinds win on few matrices. They come late, so a large matrix with few starts loses none.
_EMPTY_TURN, _FLOW_TURN = _Turn(first=7, every=12), _Turn(first=11, every=12)
# A partitioner is slow, so it gets many starts only if the user names it.
_PARTITIONER_TURN, _NAMED_PARTITIONER_TURN = _Turn(first=4, every=6), _Turn(first=0, every=2)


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
        self._lanes = max(_LEAST_LANES, self._settings.threads)
        self._population = Population(problem.measure, self._settings.top)

    def explore(self, bound: int) -> list[Decomposition]:
        """Distinct decompositions, the best first. Stops early at a border of `bound`."""
        stages = stages_for(self._matrix, self._settings.effort)
        if start := self._context.start:
            self._admit_given(start, stages[0].work)
        self._peel(stages[0].work // _PEELING_PARTS)
        done, total = 0, sum(stage.rounds * stage.work for stage in stages)
        for stage in stages:
            self._begin(stage)
            fresh = max(1, round(_FRESH_SHARE * stage.rounds))
            for number in range(_OVERTIME * stage.rounds):
                if self._context.stopped or self._proved(bound):
                    break
                if number >= stage.rounds and self._population:
                    break  # the rounds past these are overtime, while nothing is feasible
                if number and self._is_easy(stage):
                    break
                self._advance(stage.work, fresh=number < fresh)
                if not done:
                    self._population.drop_beaten_peels()
                done += stage.work
                self._context.report("searching", fraction=min(done / total, 1))
            if stage.effort != "fast" and not (self._proved(bound) or self._is_easy(stage)):
                self._recut(stage.work)
            self._climb()
        return self._population.ranked()

    def improve(self, start: Decomposition) -> Decomposition | None:
        """The best that a shorter search finds from `start`."""
        stages = stages_for(self._matrix, self._settings.effort, _REFINING_SHARE)
        self._admit_given(start, stages[0].work)
        for stage in stages:
            self._begin(stage)
            for _ in range(stage.rounds):
                if not self._context.stopped:
                    self._advance(stage.work, fresh=False)
            self._climb()
        return self._population[0] if self._population else None

    def repair(self, start: Decomposition) -> Decomposition | None:
        """`start` within the load bounds, if a short search gets it there."""
        self._admit_given(start, stages_for(self._matrix, "fast", _REFINING_SHARE)[0].work)
        return self._population[0] if self._population else None

    def _begin(self, stage: Stage) -> None:
        """Run as that effort would."""
        self._context = self._context.using(effort=stage.effort)
        if stage.effort != "fast":
            self._population.make_room()

    def _advance(self, work: int, *, fresh: bool) -> None:
        """One round of attempts, from scratch or from the best so far."""
        if self._population and not fresh:
            self._round([self._offspring(lane) for lane in range(self._lanes)], work)
            return
        numbers = range(self._starts, self._starts + self._lanes)
        best = self._population.best_style()
        rng = np.random.default_rng([self._settings.seed, self._starts, 1])
        styles = [style_of_start(self.goal, number, best, rng) for number in numbers]
        self._round(list(map(self._fresh, numbers, styles)), work, styles)
        self._starts += self._lanes

    def _peel(self, work: int) -> None:
        """Admit a peeled start for each kind of border that the form allows."""

        def attempt(sides: NDArray[np.bool_], goal: Goal, work: int, rng: Rng) -> Ints:
            labels = peeled_start(self.graph, goal, sides)
            return self._reheat(labels, _PEELED_HEAT, goal, work, rng)

        kinds = [self.goal.may_border]
        if self.goal.may_border.all() and self.goal.sides == 2:
            kinds += list(np.eye(2, dtype=bool))
        self._round([partial(attempt, sides) for sides in kinds], work, [None] * len(kinds))

    def _admit_given(self, start: Decomposition, work: int) -> None:
        """Take a given decomposition in, after ever hotter repairs if it breaks the loads."""
        if not self._problem.violation(start):
            self._population.admit(start)
        for heat in _REPAIR_HEATS:
            if not self._population:
                attempt = partial(self._reheat, labels_of(self.graph, start), heat)
                self._round([attempt] * _LEAST_LANES, work)

    def _proved(self, bound: int) -> bool:
        counts_lines = (
            self.goal.weights[NUMBER] == 1 and len(self._population) >= self._settings.top
        )
        return bool(counts_lines and self._population[0].border_size <= bound)

    def _is_easy(self, stage: Stage) -> bool:
        """Whether so many starts agree on the best that `normal` expects no better one."""
        fresh_starts = int(_FRESH_SHARE * stage.rounds * self._lanes)
        enough = max(2, fresh_starts - 1)  # all but one, and one alone agrees with nothing
        return stage.effort == "normal" and self._population.agreement() >= enough

    def _recut(self, work: int) -> None:
        """Improve the best by minimum cuts, which straighten what annealing leaves ragged."""
        if not self._population or len(self.graph.neighbours) < LEAST_FOR_FLOW:
            return
        from .flows import recut

        best = self._population[0]

        def attempt(goal: Goal, work: int, rng: Rng) -> Ints:
            labels, goal = labels_of(self.graph, best), goal._replace(blocks=best.blocks)
            labels = recut(self.graph, goal, labels, rng, self._context.stop_flag)
            return self._reheat(labels, _POLISHING_HEAT, goal, work, rng)

        if not self._context.stopped:
            self._round([attempt], work // _POLISHING_PARTS)

    def _climb(self) -> None:
        """Improve the best on a measure that the annealers could only guess at."""
        if self._population and self._opaque and self._settings.refine != "none":
            best = self._population[0]
            problem = self._asked.with_blocks(best.blocks)
            goal = goal_of(problem, best.blocks, self.goal.weights)
            self._population.admit(climb(problem, self.graph, goal, best, self._context))

    def _round(
        self, attempts: list[Attempt], work: int, styles: Sequence[Style | None] = ()
    ) -> None:
        """Make the attempts side by side. Those from scratch come with their `styles`."""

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

        for lane, found in enumerate(self._context.map(run, range(len(attempts)))):
            if found and styles:
                self._population.admit_start(found, styles[lane])
            elif found:
                self._population.admit(found)
        self.attempts += len(attempts)

    def _goal_for(self, number: int, rng: Rng) -> Goal:
        """A measure that we cannot follow move by move is stood in for by random mixtures."""
        if not self._opaque:
            return self.goal
        guess = np.eye(len(INCREMENTAL))[NUMBER]
        if number:
            guess = rng.dirichlet(np.full(len(INCREMENTAL), _MIXTURE_EVENNESS))
        return self.goal._replace(weights=self.goal.weights + self._opaque * guess)

    def _fresh(self, number: int, style: Style) -> Attempt:
        def attempt(goal: Goal, work: int, rng: Rng) -> Ints:
            graph, stop = self.graph, self._context.stop_flag
            if not len(self.graph.neighbours) or _EMPTY_TURN.includes(number):
                heat = random_heat(rng, *_EMPTY_HEATS)
                return self._reheat(empty_start(graph, goal, rng), heat, goal, work, rng)
            if self._uses_flows(number):
                labels = flow_start(graph, goal, rng)
            elif self._uses_partitioner(number):
                labels = partitioner_start(graph, goal, style, rng, self._context)
            else:
                labels = multilevel_start(graph, goal, style, work // 2, rng, stop)
            return self._reheat(labels, random_heat(rng, *_LINE_HEATS), goal, work // 2, rng)

        return attempt

    def _uses_flows(self, number: int) -> bool:
        suits = LEAST_FOR_FLOW <= len(self.graph.neighbours) <= MOST_FOR_FLOW
        return suits and _FLOW_TURN.includes(number) and self.goal.blocks <= _MOST_BLOCKS_FOR_FLOWS

    def _uses_partitioner(self, number: int) -> bool:
        if self._settings.partitioner:
            return _NAMED_PARTITIONER_TURN.includes(number)
        if self._context.settings.effort != "thorough" or not _PARTITIONER_TURN.includes(number):
            return False
        return any(not part.unavailable() for part in registry().all(Partitioner))

    def _offspring(self, lane: int) -> Attempt:
        population = self._population.ranked()

        def attempt(goal: Goal, work: int, rng: Rng) -> Ints:
            first = min(rng.integers(len(population), size=_TOURNAMENT)) if lane % 2 else 0
            parent, mate = population[first], population[rng.integers(len(population))]
            labels, heat = labels_of(self.graph, parent), random_heat(rng, *_LINE_HEATS)
            goal = goal._replace(blocks=parent.blocks)
            if rng.random() < _RECOMBINING_SHARE and len(self.graph.neighbours):
                parents = [labels]
                if mate.blocks == parent.blocks:
                    parents.append(labels_of(self.graph, mate))
                style, work = random_style(rng), work // 2
                labels = cycle(self.graph, goal, style, parents, work, rng, self._context.stop_flag)
            return self._reheat(labels, heat, goal, work, rng)

        return attempt

    def _reheat(self, labels: Ints, heat: float, goal: Goal, work: int, rng: Rng) -> Ints:
        work = useful_work(work, int(np.count_nonzero(labels == BORDER)))
        if self._settings.refine == "none":
            heat, work = 0.0, work // _UNREFINED_PARTS
        if self._free_count and goal.weights[WHITE]:
            blocks = 2 * goal.blocks + _SPARE_BLOCKS
            goal = goal._replace(blocks=blocks, least=np.zeros(2, dtype=np.int64))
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
                labels = self._reheat(labels, _POLISHING_HEAT, goal, work // _POLISHING_PARTS, rng)
        found = settle(self._matrix, self.graph, goal, labels)
        return None if self._free_count and found and self._asked.violation(found) else found

    def _without_spare_blocks(self, goal: Goal, labels: Ints) -> tuple[Goal, Ints]:
        blocks = int(labels.max(initial=0)) + 1
        _, loads = take_stock(self.graph, blocks, labels)
        used = loads[0, :blocks] > 0
        renumbered = np.append(np.cumsum(used) - 1, [0, BORDER]).astype(np.int32)
        count = max(int(used.sum()), 1)
        return goal_of(self._asked.with_blocks(count), count, goal.weights), renumbered[labels]
