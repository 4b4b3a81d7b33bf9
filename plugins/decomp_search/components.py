"""The method, the refiners and the ordering. Their code loads when one of them first runs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from decomp_framework import (
    Context,
    Decomposer,
    Decomposition,
    Form,
    Ordering,
    Problem,
    Refiner,
    Result,
    Status,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Auto(Decomposer):
    """Multilevel starts, annealed and recombined on the chosen measure: the default."""

    name = "auto"
    forms = tuple(Form)
    proves = True
    refines_itself = True
    symmetric = True

    def solve(self, problem: Problem, context: Context) -> Result:
        from .bound import lower_bound
        from .portfolio import Portfolio

        portfolio = Portfolio(problem, context, problem.blocks or 1)
        bound = lower_bound(portfolio.graph, portfolio.goal)
        context.report("searching", lower_bound=bound)
        found = portfolio.explore(bound)
        details = {"attempts": portfolio.attempts}
        if not found:
            cause = "in the time given" if context.stopped else "within the load bounds"
            message = (
                f"No decomposition into {problem.blocks} blocks was found {cause}. Try fewer "
                "blocks, a looser --load or --effort thorough; --method exact can prove that "
                "there is none."
            )
            return Result(Status.NOT_FOUND, None, bound, message, details)
        best = found[0]
        if context.settings.refine not in (None, "none", Search.name, Repair.name):
            best = context.refine(problem, best) or best
        others = tuple(found[1 : context.settings.top])
        return Result(Status.FEASIBLE, best, bound, details=details, alternatives=others)


class Search(Refiner):
    """Repairs the loads, then anneals on the chosen measure: the default."""

    name = "search"
    symmetric = True

    def refine(
        self, problem: Problem, start: Decomposition, context: Context
    ) -> Decomposition | None:
        from .portfolio import Portfolio

        return Portfolio(problem, context, start.blocks).improve(start) if start.blocks else None


class Repair(Refiner):
    """Only brings a decomposition within the load bounds."""

    name = "repair"
    symmetric = True

    def refine(
        self, problem: Problem, start: Decomposition, context: Context
    ) -> Decomposition | None:
        if not problem.violation(start):
            return start
        from .portfolio import Portfolio

        return Portfolio(problem, context, start.blocks).repair(start) if start.blocks else None


class Staircase(Ordering):
    """Makes neighbours of the blocks that share the most border lines."""

    name = "staircase"
    is_default = True

    def order(self, decomposition: Decomposition) -> ArrayLike:
        from .ordering import staircase

        return staircase(decomposition)
