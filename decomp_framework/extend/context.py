"""What a running component gets from the kernel."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

from .component import Option
from .settings import Settings

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from ..data.decomposition import Decomposition
    from ..data.hypergraph import Hypergraph
    from ..data.matrix import Indices
    from .backend import Backend
    from .problem import Problem
    from .result import Result

T = TypeVar("T")
U = TypeVar("U")


class Context:
    """One run's settings and services. Its methods may be called from several threads.

    This is the interface. `decomp_framework.Context(settings)` makes the kernel's implementation
    of it, with which a component can be tried outside a run.
    """

    def __init__(
        self, settings: Settings | None = None, *, start: Decomposition | None = None
    ) -> None:
        self.settings = settings or Settings()
        self.start = start
        """A decomposition to improve. It keeps the block condition, but maybe not the loads."""

    @property
    def stopped(self) -> bool:
        """Whether the time limit or Ctrl-C asks for the best answer so far, now."""
        raise NotImplementedError

    @property
    def stop_flag(self) -> NDArray[np.uint8]:
        """`stopped` for compiled loops: an array whose only element turns to 1."""
        raise NotImplementedError

    @property
    def remaining(self) -> float:
        """Seconds until the time limit; infinite without one."""
        raise NotImplementedError

    @property
    def threads(self) -> int:
        """How many threads to keep busy now. In a race that changes, up to `settings.threads`."""
        return self.settings.threads

    def option(self, option: Option[T]) -> T:
        """The value that `--option` gave, or the option's default."""
        return option.value(self.settings.options)

    def offer(self, decomposition: Decomposition | Result) -> None:
        """Show a decomposition found on the way. The best feasible one survives an overrun.

        A whole `Result` replaces all earlier offers, and only another `Result` replaces it.
        """
        raise NotImplementedError

    def report(
        self, note: str = "", *, fraction: float | None = None, lower_bound: int | None = None
    ) -> None:
        """Show what the method is doing, how far it is, and a bound it has proved on the border."""
        raise NotImplementedError

    def map(self, function: Callable[[T], U], items: Iterable[T]) -> list[U]:
        """`function` over `items` on `threads` threads, with the answers in order."""
        raise NotImplementedError

    def isolated(self, function: Callable[..., T], *arguments: Any) -> T:
        """Call a module-level function in a worker process, where a crash costs only an error.

        When the run stops, the worker is killed and `Stopped` is raised.
        """
        raise NotImplementedError

    def using(self, **settings: Any) -> Context:
        """The same run, clock and progress, with some settings changed."""
        raise NotImplementedError

    def backend(self) -> Backend:
        """The LP and MIP solver that the user named, else the default, else any that can run."""
        raise NotImplementedError

    def partitioner(self) -> Any:
        """The `Partitioner` that the user named, else the default, else any that can run here."""
        raise NotImplementedError

    def partition(self, graph: Hypergraph, parts: int, *, imbalance: float, seed: int) -> Indices:
        """The partitioner's checked answer. A part may still be overfull or empty."""
        raise NotImplementedError

    def refine(self, problem: Problem, start: Decomposition) -> Decomposition | None:
        """`start` after the refiner: feasible and no worse, or None if it is beyond repair."""
        raise NotImplementedError

    def solve(self, problem: Problem, method: str, **settings: Any) -> Result | None:
        """Another method's verified result, or None if it is not installed.

        `settings` override this run's; a `time_limit` counts from now and ends with this run's.
        It may be infinite, as a share of `remaining` can be.

        For a purpose this is a run as the user would get it without `--for`: `blocks`, `form` and
        `measure` also change the problem, the start is used, and the search for the number of
        blocks takes over where there is none.
        """
        raise NotImplementedError
