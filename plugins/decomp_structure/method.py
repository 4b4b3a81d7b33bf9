"""The method that takes over without `--blocks`, or with `--by-name`."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

from decomp_framework import Context, Decomposer, Decomposition, Form, Problem, Result, Status

from .measure import UsefulWhite, is_useful


class Structure(Decomposer):
    """Finds the model's own blocks, however many and however uneven."""

    name = "structure"
    forms = tuple(Form)
    chooses_blocks = True
    is_default = True
    refines_itself = True
    default_measure = UsefulWhite.name

    def solve(self, problem: Problem, context: Context) -> Result:
        from .by_name import solve_by_name
        from .explain import explained
        from .findings import Findings
        from .search import run_portfolio, search_blocks

        settings = context.settings
        if settings.by_name:
            return solve_by_name(problem, context, settings.by_name)
        findings = Findings(problem, context)
        by_portfolio = settings.method in ("auto", self.name)
        if by_portfolio:
            run_portfolio(findings)
        else:
            search_blocks(findings, settings.method)
        if not findings.candidates:
            advice = (
                "Give it more time."
                if context.stopped
                else "Loosen the load bounds, or give --blocks."
            )
            return Result(Status.NOT_FOUND, message=f"No decomposition was found. {advice}")
        offered = list(islice(findings.trade_off(), settings.top))
        by_pattern = offered[0].decomposition
        # A named method's answer is its own.
        if turned := findings.other_side(by_pattern) if by_portfolio else None:
            offered = list(findings.distinct([turned, *offered]))
        best, *others = offered[: settings.top]
        result = explained(best.decomposition, best.origin, settings.border)
        useful = bool(turned) or is_useful(by_pattern)
        message = result.message
        if turned:
            message += (
                f" The pattern also splits into {by_pattern.blocks:,} blocks with a border of "
                f"{by_pattern.border_size:,}, but those are too simple to improve on the LP bound."
            )
        if not useful:
            message = _warned(message, by_pattern, findings.wants_useful, context.stopped)
        return replace(
            result,
            message=message,
            details={**result.details, "useful": useful},
            alternatives=tuple(other.decomposition for other in others),
        )


def _warned(message: str, found: Decomposition, sought_useful: bool, stopped: bool) -> str:
    verdict = "No useful structure was found" + " in the time given" * stopped
    if found.blocks == 1:
        return f"{verdict}: the matrix stays in one block."
    if sought_useful:
        return f"{verdict}. The best split has {message}"
    return f"{message} A solver is unlikely to gain from this split."
