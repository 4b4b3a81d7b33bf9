"""The choice of a solver for one block."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from decomp_framework import Context, Model, registry
from decomp_framework.toolkit.errors import blame
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.scaling import is_well_scaled

from .. import work
from .built_in import BackEndSolver, BuiltIn, DiagramSolver
from .checking import checked_answer
from .diagrams.paths import DiagramBlock
from .interface import Block, BlockAnswer, BlockSolver, BlockTask
from .tolerances import doubt

_PATIENCE = 2
"""After so many failures in a row, a solver gets only a tenth of its work."""
_REMEMBERED = 30


def block_solvers(*, only_ours: bool = False) -> list[BlockSolver]:
    """Those that can run here, in the order in which they are asked."""
    known = [each for each in registry().all(BlockSolver) if not each.unavailable()]
    wanted = [each for each in known if isinstance(each, BuiltIn) or not only_ours]
    return sorted(wanted, key=lambda each: -each.priority)


@dataclass
class _Link:
    """A solver in a block's chain."""

    solver: BlockSolver
    prepared: object = None
    failures: int = 0
    was_exact: bool = False


class BlockPricer:
    """Asks one solver after another, until one is exact. The back end is the last resort.

    `unit` is the smallest cost that matters. A diagram is compiled elsewhere, once it pays.
    """

    def __init__(
        self, block: Block, unit: float, solvers: Sequence[BlockSolver], context: Context
    ) -> None:
        self.block, self._unit, self._context = block, unit, context
        self._lower, self._upper = block.model.column_lower, block.model.column_upper
        self._chain = [
            _Link(each) for each in solvers if not isinstance(each, DiagramSolver | BackEndSolver)
        ]
        self._back_end, self._back_end_work = _Link(BackEndSolver()), work.least_of_mip(block.model)
        self._is_back_end_refuted = self._is_empty = False
        self._points: list[Floats] = []
        self.diagram: DiagramBlock | None = None
        self.calls, self.work = 0, 0.0

    @classmethod
    def of(cls, model: Model, unit: float, context: Context) -> BlockPricer:
        """With our own solvers."""
        return cls(Block(model), unit, block_solvers(only_ours=True), context)

    @property
    def has_outside_solver(self) -> bool:
        """Whether one that is not ours has solved it, at the last time of asking."""
        outside = (link for link in self._chain if not isinstance(link.solver, BuiltIn))
        return any(link.was_exact for link in outside)

    def take_after(self, other: BlockPricer) -> None:
        """Start with what another pricer of the same block has compiled and measured."""
        self.calls, self.work, self._back_end_work = other.calls, other.work, other._back_end_work
        exact = {link.solver for link in other._chain if link.was_exact}
        for link in self._chain:
            link.was_exact = link.solver in exact
        if other.diagram:
            self.use(other.diagram)

    def use(self, diagram: DiagramBlock) -> None:
        """Ask this diagram before our other solvers."""
        self.diagram = diagram
        self._chain = [link for link in self._chain if not isinstance(link.solver, DiagramSolver)]
        outsiders = sum(link.solver.priority >= BlockSolver.priority for link in self._chain)
        self._chain.insert(outsiders, _Link(DiagramSolver(), diagram))

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of the block's columns."""
        self._lower, self._upper, self._is_empty = lower, upper, bool((lower > upper).any())
        self._points = [p for p in self._points if ((lower <= p) & (p <= upper)).all()]

    def minimise(self, costs: Floats, most_work: float, *, guess: bool = False) -> BlockAnswer:
        """The bound is always given: −∞ if the block is unbounded or unknown, ∞ if it is empty."""
        if self._is_empty:
            return BlockAnswer([], True, math.inf, work=work.PER_CALL)
        task = BlockTask(self.block, costs, self._lower, self._upper, not guess, unit=self._unit)
        answer = self._by_chain(task, most_work)
        self.calls, self.work = self.calls + 1, self.work + answer.work
        return answer

    def best_known(self, costs: Floats) -> Floats | None:
        """Among the last few points that a search has found."""
        return self._points[(np.array(self._points) @ costs).argmin()] if self._points else None

    @cached_property
    def _is_well_scaled(self) -> bool:
        return is_well_scaled(self.block.model)

    def _can_rely_on_back_end(self, most_work: float) -> bool:
        is_affordable = most_work >= self._back_end_work
        return is_affordable and not self._is_back_end_refuted and self._is_well_scaled

    def _by_chain(self, task: BlockTask, most_work: float) -> BlockAnswer:
        known = BlockAnswer([], work=0.0)
        for link in list(self._chain):
            if not (answer := self._ask(link, task, most_work)):
                continue
            known = _joined(known, answer)
            link.was_exact = answer.is_exact
            link.failures = 0 if answer.is_exact else link.failures + 1
            is_guess = not task.wants_proof and not isinstance(link.solver, BuiltIn)
            if answer.is_exact or (is_guess and answer.points):
                return known
        has_answer = known.points and known.bound > -math.inf
        if has_answer and not self._can_rely_on_back_end(most_work):
            return known
        theirs = self._ask(self._back_end, task, most_work)
        assert theirs
        self._back_end_work = (self._back_end_work + theirs.work) / 2
        for point in [*known.points, *theirs.points]:
            self._is_back_end_refuted |= task.costs @ point < theirs.bound - doubt(task, point)
        if self._is_back_end_refuted:
            theirs = theirs._replace(bound=-math.inf, is_exact=False)
        return _joined(known, theirs)

    def _ask(self, link: _Link, task: BlockTask, most_work: float) -> BlockAnswer | None:
        solver = link.solver
        if link.prepared is None:
            with blame(solver):
                link.prepared = solver.prepare(self.block, self._context)
            if link.prepared is None:
                self._chain.remove(link)
                return None
        task.prepared, task.seconds = link.prepared, most_work
        if isinstance(solver, BuiltIn) and not solver.uses_start:
            return solver.minimise(task)
        if link is not self._back_end and self._can_rely_on_back_end(most_work):
            # With as much work as the back end takes, a failure only doubles that.
            task.seconds = self._back_end_work * (1 if link.failures < _PATIENCE else 0.1)
        task.start = self.best_known(task.costs)
        is_ours = isinstance(solver, BuiltIn)
        answer = solver.minimise(task) if is_ours else checked_answer(solver, task)
        if answer:
            self._points = [*self._points, *answer.points][-_REMEMBERED:]
        return answer


def _joined(earlier: BlockAnswer, later: BlockAnswer) -> BlockAnswer:
    bound = max(earlier.bound, later.bound) if later.ray is None else -math.inf
    points = [*earlier.points, *later.points]
    return BlockAnswer(points, later.is_exact, bound, later.ray, earlier.work + later.work)
