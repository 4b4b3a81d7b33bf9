"""What a running method gets from the kernel: settings, the clock, and the other plugins."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ..data.errors import InputError, PluginError
from ..data.hypergraph import Hypergraph
from ..toolkit.workers import call_isolated
from .backend import Backend
from .clock import Clock
from .component import Option, blame, title
from .interfaces import Partitioner, Refiner
from .registry import registry
from .settings import Settings

if TYPE_CHECKING:
    from ..data.decomposition import Decomposition
    from ..data.matrix import Indices
    from .problem import Problem
    from .result import Result

T = TypeVar("T")
U = TypeVar("U")

DEFAULT_PARTITIONER = "mtkahypar"
DEFAULT_REFINER = "search"


class Incumbent:
    """The best that a run has so far: shown as progress, and returned if the method overruns."""

    def __init__(self, problem: Problem | None = None) -> None:
        self.problem = problem
        self.decomposition: Decomposition | None = None
        self.score = -1.0
        self.lower_bound: int | None = None
        self.note = ""
        self.fraction: float | None = None
        self._lock = threading.Lock()

    def offer(self, decomposition: Decomposition) -> None:
        problem = self.problem
        if problem is None or decomposition.matrix is not problem.matrix:
            return
        score = problem.measure(decomposition)
        if score > self.score and not problem.violation(decomposition):
            with self._lock:
                if score > self.score:
                    self.decomposition, self.score = decomposition, score


class Context:
    """One run's settings and services. Its methods may be called from several threads."""

    def __init__(
        self,
        settings: Settings | None = None,
        *,
        start: Decomposition | None = None,
        _clock: Clock | None = None,
        _incumbent: Incumbent | None = None,
    ) -> None:
        self.settings = settings or Settings()
        self.start = start
        """A decomposition to improve. It keeps the block condition, but maybe not the loads."""
        self._clock = _clock or Clock(self.settings.time_limit)
        self._incumbent = _incumbent or Incumbent()

    @property
    def stopped(self) -> bool:
        """Whether the time limit or Ctrl-C asks for the best answer so far, now."""
        return self._clock.stopped

    @property
    def stop_flag(self) -> NDArray[np.uint8]:
        """`stopped` for compiled loops: an array whose only element turns to 1."""
        return self._clock.flag

    @property
    def remaining(self) -> float:
        """Seconds until the time limit; infinite without one."""
        return self._clock.remaining

    def option(self, option: Option[T]) -> T:
        return option.value(self.settings.options)

    def offer(self, decomposition: Decomposition) -> None:
        """Show a decomposition found on the way. The best feasible one survives an overrun."""
        self._incumbent.offer(decomposition)

    def report(
        self, note: str = "", *, fraction: float | None = None, lower_bound: int | None = None
    ) -> None:
        """Show what the method is doing, how far it is, and a bound it has proved on the border."""
        incumbent = self._incumbent
        incumbent.note, incumbent.fraction = note, fraction
        if lower_bound is not None:
            incumbent.lower_bound = max(int(lower_bound), incumbent.lower_bound or 0)

    def map(self, function: Callable[[T], U], items: Iterable[T]) -> list[U]:
        """`function` over `items` on `--threads` threads, with the answers in order."""
        if self.settings.threads == 1:
            return [function(item) for item in items]
        with ThreadPoolExecutor(self.settings.threads) as pool:
            return list(pool.map(function, items))

    def isolated(self, function: Callable[..., T], *arguments: Any) -> T:
        """Call a module-level function in a worker process, where a crash costs only an error.

        When the run stops, the worker is killed and `Stopped` is raised.
        """
        return cast(T, call_isolated(function, arguments, lambda: self.stopped))

    def using(self, **settings: Any) -> Context:
        """The same run, clock and progress, with some settings changed."""
        changed = replace(self.settings, **settings)
        return Context(changed, start=self.start, _clock=self._clock, _incumbent=self._incumbent)

    def partitioner(self) -> Partitioner:
        """The partitioner that the user named, else the default, else any that can run here."""
        plugins = registry()
        if self.settings.partitioner:
            return plugins.get(Partitioner, self.settings.partitioner)
        for name in (DEFAULT_PARTITIONER, *(known.name for known in plugins.all(Partitioner))):
            if found := plugins.find(Partitioner, name):
                return found
        raise InputError("No partitioner is installed. Install mtkahypar, kahypar or pymetis.")

    def backend(self) -> Backend:
        """The first LP and MIP solver that can run here."""
        for backend in registry().all(Backend):
            if not backend.unavailable():
                return backend
        raise InputError("No LP solver is installed. Install highspy.")

    def partition(self, graph: Hypergraph, parts: int, *, imbalance: float, seed: int) -> Indices:
        """The partitioner's checked answer. A part may still be overfull or empty."""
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
        """`start` after the refiner: feasible and no worse, or None if it is beyond repair."""
        name = self.settings.refine
        feasible = None if problem.violation(start) else start
        if name is None:
            refiner = registry().find(Refiner, DEFAULT_REFINER)
        else:
            refiner = None if name == "none" else registry().get(Refiner, name)
        if refiner is None:
            return feasible
        if feasible:
            self.offer(feasible)
        with blame(refiner):
            refined = refiner.refine(problem, start, self)
            fault = refined and problem.violation(refined)
        if fault:
            raise PluginError(f"{title(refiner)} gave a wrong answer: {fault}.")
        if not refined or (feasible and problem.measure(refined) < problem.measure(feasible)):
            return feasible
        return refined

    def solve(self, problem: Problem, method: str, **settings: Any) -> Result | None:
        """Another method's verified result, or None if it is not installed.

        `settings` override this run's; a `time_limit` counts from now and ends with this run's.
        It may be infinite, as a share of `remaining` can be.
        """
        from ..run.solving import solve_nested

        return solve_nested(problem, method, settings, self)
