"""The method that takes over without `--blocks`, or with `--by-name`."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

from decomp_framework import Context, Decomposer, Decomposition, Form, Problem, Result, Status

from .measure import UsefulWhite

_LEAST_USEFUL = 0.07


class Structure(Decomposer):
    """Finds the model's own blocks, however many and however uneven."""

    name = "structure"
    forms = tuple(Form)
    chooses_blocks = True
    refines_itself = True
    default_measure = UsefulWhite.name

    def solve(self, problem: Problem, context: Context) -> Result:
        from .by_name import solve_by_name
        from .explain import explained
        from .pool import Pool
        from .search import run_portfolio, search_blocks

        settings = context.settings
        if settings.by_name:
            return solve_by_name(problem, context, settings.by_name)
        pool = Pool(problem, context)
        if settings.method in ("auto", self.name):
            run_portfolio(pool)
        else:
            search_blocks(pool, settings.method)
        if not pool.candidates:
            advice = (
                "Give it more time."
                if context.stopped
                else "Loosen the load bounds, or give --blocks."
            )
            return Result(Status.NOT_FOUND, message=f"No decomposition was found. {advice}")
        best, *others = islice(pool.trade_off(), settings.top)
        result = explained(best.decomposition, best.origin, settings.border)
        useful = UsefulWhite()(best.decomposition) >= _LEAST_USEFUL
        return replace(
            result,
            message=result.message
            if useful
            else _warned(result, best.decomposition, pool.wants_useful),
            details={**result.details, "useful": useful},
            alternatives=tuple(other.decomposition for other in others),
        )


def _warned(result: Result, found: Decomposition, searched_for_useful: bool) -> str:
    if found.blocks == 1:
        return "No useful structure was found: the matrix stays in one block."
    if searched_for_useful:
        return f"No useful structure was found. The best split has {result.message}"
    return f"{result.message} A solver is unlikely to gain from this split."
