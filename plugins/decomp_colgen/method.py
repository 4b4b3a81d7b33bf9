"""`--method colgen`: the LP bound of IP_CG, and a decomposition from its columns."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import TYPE_CHECKING

from decomp_framework import (
    Context,
    Decomposer,
    Form,
    InputError,
    Option,
    Problem,
    Result,
    Status,
    Stopped,
    registry,
)

from .pricing import Pricer

if TYPE_CHECKING:
    from .loop import GenerationLoop

# The projection of the duals keeps a dense matrix of up to lines × lines.
_MOST_LINES = 10_000
_SHARE_FOR_START = 0.25


def _chain(text: str) -> tuple[str, ...]:
    names = (registry().get(Pricer, name.strip()).name for name in text.split(","))
    return tuple(dict.fromkeys(names))


PRICER: Option[tuple[str, ...]] = Option(
    "pricer",
    ("local", "mincut", "ip"),
    "The pricers to ask in turn, separated by commas.",
    parse=_chain,
)


class ColumnGeneration(Decomposer):
    """A lower bound from the LP over block patterns (section 5.3 of the thesis)."""

    name = "colgen"
    forms = (Form.ARROWHEAD, Form.BORDERED)
    proves = True
    refines_itself = True
    options = (PRICER,)

    def solve(self, problem: Problem, context: Context) -> Result:
        if (lines := sum(problem.matrix.shape)) > _MOST_LINES:
            raise InputError(
                f"The method 'colgen' takes up to {_MOST_LINES:,} rows and columns together, and "
                f"this matrix has {lines:,}. Use --method auto."
            )
        from .integer_master import IntegerMaster
        from .loop import GenerationLoop

        pricers = [registry().get(Pricer, name) for name in context.option(PRICER)]
        loop = GenerationLoop(problem, pricers, context)
        integer = IntegerMaster(loop, context)
        with suppress(Stopped):
            limit = _SHARE_FOR_START * context.remaining
            heuristic = context.solve(problem, "auto", time_limit=limit)
            integer.consider(context.start)
            if heuristic:
                for start in (heuristic.decomposition, *heuristic.alternatives):
                    integer.consider(start)
            for _ in loop.stages():
                integer.solve_if_grown()
            integer.solve()
        details = {
            "lp_bound": None if loop.infeasible else loop.lp_bound,
            "master_value": loop.master_value if loop.master_value < math.inf else None,
            "converged": loop.converged or loop.infeasible,
            "rounds": loop.rounds,
            "columns": len(loop.pool),
            "pricers": loop.chain.accounts,
        }
        if loop.infeasible:
            message = (
                "No decomposition exists: not even a fractional mix of blocks keeps these load "
                "bounds. Ask for fewer blocks or looser loads."
            )
            return Result(Status.INFEASIBLE, message=message, details=details)
        message = _progress(loop, context)
        bound, found = loop.lower_bound, integer.ranked[: context.settings.top]
        if not found:
            message += " No decomposition was found: try --method exact, or looser loads."
            return Result(Status.NOT_FOUND, None, bound, message, details)
        return Result(Status.FEASIBLE, found[0], bound, message, details, tuple(found[1:]))


def _progress(loop: GenerationLoop, context: Context) -> str:
    bound = f"The LP bound is {loop.lp_bound:.2f}"
    if loop.converged:
        return f"{bound}."
    if context.stopped:
        return f"{bound} so far; more time may raise it."
    advice = "" if "ip" in loop.chain.accounts else " Add the exact pricer 'ip'."
    return f"{bound}, and these pricers can prove no more.{advice}"
