"""The services behind `Context`. Each checks the answer of the component that it calls."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ..data.decomposition import Decomposition
from ..data.errors import PluginError
from ..data.hypergraph import Hypergraph
from ..data.matrix import Indices
from ..extend import context as interface
from ..extend.backend import Backend
from ..extend.component import blame, title
from ..extend.decomposer import Decomposer
from ..extend.mixture import measure_from
from ..extend.partitioner import Partitioner
from ..extend.problem import Form, Problem
from ..extend.registry import registry
from ..extend.result import Result, Status
from ..extend.settings import Settings
from ..toolkit.workers import call_isolated
from .clock import Clock
from .incumbent import Incumbent
from .reductions import reduced, to_form_of
from .selection import check_symmetry, purpose_for, refiner_for, searcher_for
from .solving import solve

T = TypeVar("T")
U = TypeVar("U")


class Context(interface.Context):
    """One run's settings and services. Its methods may be called from several threads."""

    def __init__(
        self,
        settings: Settings | None = None,
        *,
        start: Decomposition | None = None,
        _clock: Clock | None = None,
        _incumbent: Incumbent | None = None,
    ) -> None:
        super().__init__(settings, start=start)
        self._clock = _clock or Clock(self.settings.time_limit)
        self._incumbent = _incumbent or Incumbent()

    @property
    def stopped(self) -> bool:
        return self._clock.stopped

    @property
    def stop_flag(self) -> NDArray[np.uint8]:
        return self._clock.flag

    @property
    def remaining(self) -> float:
        return self._clock.remaining

    @property
    def threads(self) -> int:
        return min(self._clock.granted or self.settings.threads, self.settings.threads)

    def offer(self, decomposition: Decomposition | Result) -> None:
        self._incumbent.offer(decomposition)

    def report(
        self, note: str = "", *, fraction: float | None = None, lower_bound: int | None = None
    ) -> None:
        self._incumbent.report(note, fraction, lower_bound)

    def map(self, function: Callable[[T], U], items: Iterable[T]) -> list[U]:
        if (threads := self.threads) == 1:
            return [function(item) for item in items]
        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(function, items))

    def isolated(self, function: Callable[..., T], *arguments: Any) -> T:
        return cast(T, call_isolated(function, arguments, lambda: self.stopped))

    def using(self, **settings: Any) -> Context:
        changed = replace(self.settings, **settings)
        return Context(changed, start=self.start, _clock=self._clock, _incumbent=self._incumbent)

    def backend(self) -> Backend:
        if self.settings.backend:
            return registry().get(Backend, self.settings.backend)
        return registry().any(Backend)

    def partitioner(self) -> Partitioner:
        if self.settings.partitioner:
            return registry().get(Partitioner, self.settings.partitioner)
        return registry().any(Partitioner)

    def partition(self, graph: Hypergraph, parts: int, *, imbalance: float, seed: int) -> Indices:
        cuttable = np.flatnonzero(graph.net_sizes > 1)
        if parts == 1 or parts >= graph.vertices or not len(cuttable):
            rank = np.argsort(np.argsort(-graph.vertex_weights, kind="stable"))
            return (rank % parts).astype(np.int32)
        if len(cuttable) < graph.nets:
            weights = graph.vertex_weights, graph.net_weights[cuttable]
            graph = Hypergraph(graph.incidence[cuttable], *weights)
        partitioner = self.partitioner()
        with blame(partitioner):
            labels = np.asarray(
                partitioner.partition(
                    graph, parts, imbalance=imbalance, seed=seed % 2**31, context=self
                )
            )
        well_formed = labels.shape == (graph.vertices,) and labels.dtype.kind in "iub"
        if not well_formed or labels.min() < 0 or labels.max() >= parts:
            raise PluginError(
                f"{title(partitioner)} gave a wrong answer: each of the {graph.vertices} vertices "
                f"needs a whole number from 0 to {parts - 1}."
            )
        return labels.astype(np.int32)

    def refine(self, problem: Problem, start: Decomposition) -> Decomposition | None:
        feasible = None if problem.violation(start) else start
        if not (refiner := refiner_for(self.settings, problem.symmetric)):
            return feasible
        if feasible:
            self.offer(feasible)
        reduction = reduced(problem)
        with blame(refiner):
            refined = refiner.refine(reduction.problem, reduction.apply(start), self)
            fault = refined and reduction.problem.violation(refined)
        if fault:
            raise PluginError(f"{title(refiner)} gave a wrong answer: {fault}.")
        refined = refined and reduction.invert(refined)
        if not refined or (feasible and problem.measure(refined) < problem.measure(feasible)):
            return feasible
        return refined

    def solve(self, problem: Problem, method: str, **settings: Any) -> Result | None:
        running = registry().find(Decomposer, method)
        if running is None:
            return None
        changes = {"method": method, "purpose": None, "time_limit": None, **settings}
        if changes["time_limit"] == math.inf:
            changes["time_limit"] = None
        own = replace(self.settings, **changes)
        if for_purpose := bool(purpose_for(self.settings)):
            problem = _changed(problem, own, settings)
            own = replace(own, blocks=problem.blocks, form=str(problem.form))
            to_form_of(running, problem)  # refuses a form that the method cannot give
            running = searcher_for(running, own)
        if reason := problem.impossibility():
            return Result(Status.INFEASIBLE, message=reason, problem=problem)
        check_symmetry(running, problem)
        reduction, incumbent = reduced(problem, running), self._incumbent
        start = self.start if for_purpose or problem is incumbent.problem else None
        if for_purpose:
            incumbent = Incumbent(reduction.problem, incumbent, reduction.invert)
        elif reduction.problem is not incumbent.problem:
            incumbent = Incumbent(reduction.problem)
        with Clock(own.time_limit, self._clock) as clock:
            start = reduction.usable(start) if start and _fits(start, problem) else None
            context = Context(own, start=start, _clock=clock, _incumbent=incumbent)
            result = reduction.restore(solve(running, reduction.problem, context, incumbent))
        return replace(result, problem=problem, settings=own)


def _fits(start: Decomposition, problem: Problem) -> bool:
    return start.matrix.fingerprint == problem.matrix.fingerprint


def _changed(problem: Problem, settings: Settings, changed: Iterable[str]) -> Problem:
    """The problem with the `changed` settings that are part of a problem."""
    if "blocks" in changed and settings.blocks != problem.blocks:
        load = problem.load_for(settings.blocks) if problem.load_for else problem.load
        problem = replace(problem, blocks=settings.blocks, load=load)
    if "form" in changed and settings.form:
        problem = replace(problem, form=Form(settings.form))
    if "measure" in changed and settings.measure:
        problem = replace(problem, measure=measure_from(settings.measure))
    return problem
