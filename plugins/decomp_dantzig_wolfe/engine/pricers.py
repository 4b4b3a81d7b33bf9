"""The pricers of all subproblems, and when their diagrams are compiled."""

from __future__ import annotations

import numpy as np

from decomp_framework import Context
from decomp_toolkit.arrays import smallest_size

from .. import work
from ..block_solvers.built_in import BuiltIn
from ..block_solvers.diagrams.library import Library
from ..block_solvers.interface import Block
from ..block_solvers.pricer import BlockPricer, block_solvers
from .reformulation import Reformulation

_SLOW = 5e-4
"""A block whose answers take more work than this is worth an attempt at a diagram."""
_FIRST_ANSWERS = 20
"""Before its first answer, a block may be compiled for the guessed work of so many."""
_MOST_FIRST_WORK = 0.3
_RISKED_SHARE = 0.25
"""Of the work spent on a block so far, what an attempt may cost in each order."""
_LEAST_ALLOWANCE = 0.01
_TOLERATED = 3
"""A diagram may be so many times as slow as the other solvers, since it gives more."""


class Pricers:
    """Blocks with names are the model's or the user's own. Only those go to others' solvers.

    If there are none, they get diagrams at once. Any other block first has to prove slow.
    """

    def __init__(self, parts: Reformulation, context: Context, like: Pricers | None = None) -> None:
        self._parts, self._next_look = parts, 0.0
        solvers = block_solvers(only_ours=parts.names is None)
        has_outsiders = not all(isinstance(each, BuiltIn) for each in solvers)
        self._compiles_at_once = parts.names is not None and not has_outsiders
        unit = smallest_size(parts.model.objective)
        self._pricers = [
            BlockPricer(_block(parts, number, named=has_outsiders), unit, solvers, context)
            for number in range(len(parts.subproblems))
        ]
        places = [(each.member_rows[0], each.members[0]) for each in parts.subproblems]
        models = [each.model for each in parts.subproblems]
        self.library: Library = like.library if like else Library(models, places, parts.diagrams)
        if like:
            for pricer, group in zip(self._pricers, parts.groups.tolist(), strict=True):
                pricer.take_after(like[group])

    def __getitem__(self, number: int) -> BlockPricer:
        return self._pricers[number]

    def compile_slow_blocks(self, spent: float, context: Context) -> None:
        """With `spent` for all pricing so far. It looks again whenever that has doubled."""
        if spent < self._next_look:
            return
        self._next_look = max(2 * spent, _LEAST_ALLOWANCE)
        allowances = {}
        for number in np.flatnonzero(self._parts.counts).tolist():
            pricer, block = self._pricers[number], self._parts.subproblems[number].model
            if pricer.calls:
                each, allowance = pricer.work / pricer.calls, _RISKED_SHARE * pricer.work
            elif self._compiles_at_once and block.shape[0] > 1:
                each = work.guess_of_pricing(np.array([block.coefficients.nnz]))
                allowance = min(_FIRST_ANSWERS * each, _MOST_FIRST_WORK)
            else:
                continue
            if not pricer.diagram and each > _SLOW and allowance >= _LEAST_ALLOWANCE:
                allowances[number] = allowance
        self._compile(allowances, context)

    def compile_all(self, allowance: float, context: Context) -> None:
        """With so much work for each, since even a quick block gains from removed arcs."""
        lacking = [n for n in np.flatnonzero(self._parts.counts).tolist() if not self[n].diagram]
        self._compile(dict.fromkeys(lacking, allowance), context)

    def _compile(self, allowances: dict[int, float], context: Context) -> None:
        allowances = {n: each for n, each in allowances.items() if not self[n].has_outside_solver}
        self.library.compile(allowances, context)
        for pricer, group in zip(self._pricers, self._parts.groups.tolist(), strict=True):
            if group in allowances and (diagram := self.library.get(group)):
                usual = self[group].work / self[group].calls if self[group].calls else np.inf
                if diagram.work <= max(_TOLERATED * usual, _SLOW):
                    pricer.use(diagram)


def _block(parts: Reformulation, number: int, *, named: bool) -> Block:
    subproblem, names = parts.subproblems[number], parts.names
    if not named or names is None:
        return Block(subproblem.model)
    columns = tuple(names.column_names[column] for column in subproblem.members[0].tolist())
    rows = tuple(names.row_names[row] for row in subproblem.member_rows[0].tolist())
    return Block(subproblem.model, columns, rows)
