"""Our own block solvers, as components that load their code on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .interface import Block, BlockAnswer, BlockSolver, BlockTask

if TYPE_CHECKING:
    from decomp_framework import Context


class BuiltIn(BlockSolver):
    """What it prepares does the work. Its points need no check, and its bound is always given."""

    uses_start = False

    def minimise(self, task: BlockTask) -> BlockAnswer | None:
        answer: BlockAnswer | None = task.prepared.minimise(task)
        return answer


class KnapsackSolver(BuiltIn):
    """Dynamic programming, for one row with integer columns and coefficients."""

    name = "knapsack"
    priority = 30

    def prepare(self, block: Block, context: Context) -> object | None:
        from .knapsack import KnapsackBlock

        return KnapsackBlock() if block.model.shape[0] == 1 and block.model.integer.all() else None


class DiagramSolver(BuiltIn):
    """Shortest paths in a decision diagram, for bounded integer columns."""

    name = "diagram"
    priority = 40

    def prepare(self, block: Block, context: Context) -> object | None:
        from .diagrams.library import compiled_alone

        return compiled_alone(block.model)


class SmallMipSolver(BuiltIn):
    """Branch and bound on a dense tableau, for any small block."""

    name = "small-mip"
    priority = 20
    uses_start = True

    def prepare(self, block: Block, context: Context) -> object | None:
        from .small_mip import MOST_CELLS, SmallMip

        rows, columns = block.model.shape
        return SmallMip(block.model) if rows * columns <= MOST_CELLS else None


class BackEndSolver(BuiltIn):
    """The back end's MIP solver, for any block."""

    name = "back-end"
    priority = 0
    uses_start = True

    def prepare(self, block: Block, context: Context) -> object | None:
        from .back_end import BackEndBlock

        return BackEndBlock(block.model, context)
