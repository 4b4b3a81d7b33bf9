"""The best that a run has so far: shown as progress, and returned if the method overruns."""

from __future__ import annotations

import threading
from collections.abc import Callable

from ..data.decomposition import Decomposition
from ..extend.problem import Problem
from ..extend.result import Result


class Incumbent:
    """Collects the offers and reports for one problem.

    One that serves a purpose's nested run passes them on to its `parent`, through `invert`.
    """

    def __init__(
        self,
        problem: Problem | None = None,
        parent: Incumbent | None = None,
        invert: Callable[[Decomposition], Decomposition] = lambda found: found,
        *,
        ranks: bool = True,
    ) -> None:
        self.problem = problem
        self.ranks = ranks
        """Whether the measure says what is best. For a purpose it only picks the last resort."""
        self.decomposition: Decomposition | None = None
        self.result: Result | None = None
        self.score = -1.0
        self.lower_bound: int | None = None
        self.note = ""
        self.fraction: float | None = None
        self._parent, self._invert = parent, invert
        self._lock = threading.Lock()

    def offer(self, offered: Decomposition | Result) -> None:
        """Keep a feasible result, or a feasible decomposition that is the best so far."""
        problem, result = self.problem, offered if isinstance(offered, Result) else None
        found = offered.decomposition if isinstance(offered, Result) else offered
        if problem is None or found is None or found.matrix is not problem.matrix:
            return
        score = problem.measure(found)
        if not (result or score > self.score) or problem.violation(found):
            return
        with self._lock:
            if result or (score > self.score and not self.result):
                self.decomposition, self.score, self.result = found, score, result
        if self._parent:
            self._parent.offer(self._invert(found))

    def report(self, note: str, fraction: float | None, lower_bound: int | None) -> None:
        """See `Context.report`."""
        self.note, self.fraction = note, fraction
        if lower_bound is not None:
            self.lower_bound = max(int(lower_bound), self.lower_bound or 0)
        if self._parent:
            self._parent.note = note
