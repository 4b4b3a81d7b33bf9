"""The interface of a way to solve a model, and the board on which such ways meet."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, NamedTuple

from .component import Component

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    from ..data.decomposition import Decomposition
    from ..data.matrix import Matrix
    from .backend import Solution
    from .context import Context


class Cuts(NamedTuple):
    """Rows `coefficients @ x >= sides` that every solution keeps, and the LP bound with them."""

    coefficients: Any
    sides: NDArray[np.float64]
    bound: float


class Board(ABC):
    """The best that any strategy has found. It is the only way that strategies talk.

    All values are those of the minimisation that a strategy is given. Any thread may use it.
    """

    gap: float
    """The relative gap at which the model counts as solved."""
    values: NDArray[np.float64] | None
    """The best solution. Each better one is a new array."""
    objective: float
    """Its value, or infinity."""
    bound: float
    """No solution has a lower value."""
    cuts: Cuts | None
    given_blocks: Decomposition | None
    """The blocks that the user has chosen, which a strategy should keep to."""
    relaxation: Solution | None = None
    """The optimum of a MIP's root LP, with its duals, once any strategy has found it."""
    pool: tuple[NDArray[np.float64], ...] = ()
    """A few good solutions, the best first."""
    guide: NDArray[np.float64] | None = None
    limits: tuple[NDArray[np.float64], NDArray[np.float64]] | None = None
    """The last of `post_guide`, and the narrowest of `post_limits`."""
    memo: Any = None
    """What this strategy gave `post_memo` in the solve that is the start, on the same pattern."""
    wants_duals: bool = False
    """Whether this is an LP whose run goes on until duals prove the solution."""

    @property
    @abstractmethod
    def cutoff(self) -> float:
        """A bound that reaches this shows that no solution is better by more than the gap."""

    @abstractmethod
    def blocks(self) -> Decomposition | None:
        """`given_blocks`, or else the model's own after a short search; None if it has none."""

    @abstractmethod
    def post_solution(self, values: ArrayLike, duals: ArrayLike | None = None) -> bool:
        """Offer a point, with an LP's duals for all rows if they are known. True if feasible."""

    @abstractmethod
    def post_bound(self, bound: float) -> None:
        """Offer a proved bound. Infinity says that the model is infeasible."""

    @abstractmethod
    def post_ray(self, ray: ArrayLike) -> None:
        """Offer a direction in which the solution just posted improves without end."""

    @abstractmethod
    def post_cuts(self, cuts: Cuts) -> None:
        """Offer valid rows, with which the plain solver may start again."""

    @abstractmethod
    def post_blocks(self, blocks: Decomposition) -> None:
        """Say which blocks this strategy is working with, for the user to see."""

    def root_lp(self) -> Solution:
        """The root LP's answer, waited for. Only the first strategy to ask has to solve it."""
        raise NotImplementedError

    def post_vertex(self, values: ArrayLike, duals: ArrayLike) -> bool:
        """`post_solution`, for a basic solution of an LP."""
        return self.post_solution(values, duals)

    def post_duals(self, duals: ArrayLike, relaxed: ArrayLike | None = None) -> None:
        """Offer duals for all rows, from which the board computes a bound; and the LP's optimum."""
        return

    def post_limits(self, lower: ArrayLike, upper: ArrayLike) -> None:
        """Offer bounds on the columns that every solution below the `cutoff` keeps."""
        return

    def post_guide(self, point: ArrayLike) -> None:
        """Offer a fractional point near which good solutions may lie."""
        return

    def post_memo(self, memo: object) -> None:
        """Keep something that can be pickled for a later solve. The numbers may differ there."""
        return

    def post_forecast(self, cpu_seconds: float) -> None:
        """Say how much more work should finish this strategy's job, and so ask for the threads."""
        return


class Strategy(Component, ABC):
    """Works on the user's model, and posts solutions and bounds: what `--strategy` names.

    It runs in a process of its own, which is paused while others have the threads. So it should
    measure its effort in CPU time. The process is ended when the run is over.
    """

    kind = "strategy"
    chosen_by = "--strategy"
    is_baseline: bool = False
    """Whether it is what the user would run without decomp. It starts first and is favoured."""
    forecasts: bool = False
    """Whether it solves the (root) LP, and soon posts a forecast. The others wait to hear that."""

    def unsuitable(self, matrix: Matrix) -> str | None:
        """Why it cannot serve this model, as a clause, or None. It has to answer at once."""
        return None if matrix.model and matrix.model.is_linear else "the model is not linear"

    @abstractmethod
    def solve(self, matrix: Matrix, board: Board, context: Context) -> str | None:
        """Work until `context.stopped`, or return early with a clause that says why.

        `matrix.model` is a minimisation. Its first rows and columns are the user's.
        """
