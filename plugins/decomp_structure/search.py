"""The searches over the number of blocks: by the whole portfolio, or by one named method."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from decomp_framework import (
    BORDER,
    Decomposer,
    Decomposition,
    Problem,
    Stopped,
    measure_from,
    registry,
)

from .constants import AREA_POWER
from .findings import Findings
from .goals import SMALL_BORDER_GOAL, USEFUL_GOAL, WHITE_GOAL
from .proposals import PORTFOLIO, Survey

_PATIENCE = {"fast": 1, "normal": 2, "thorough": 4}
_LOOSEST_SHARE = 1.5
_TIME_SHARE = 0.35
_MOST_WIDENED = 256
# The refiner's fast paths do not cover useful_white, and this mixture pulls the same way.
_USEFUL_STAND_IN = f"white + {AREA_POWER - 1}*border_area"


def run_portfolio(findings: Findings) -> None:
    """Collect the borders that each source proposes, then refine the leading ones."""
    problem, context = findings.problem, findings.context
    survey = Survey(findings.graph, _goals(findings), context)
    for step, (origin, propose) in enumerate(PORTFOLIO.items()):
        if step and context.stopped:
            return
        context.report(origin, fraction=step / (len(PORTFOLIO) + 1))
        with suppress(Stopped):
            findings.add_borders(propose(survey), origin)
    # The portfolio does not aim at load bounds, so it needs help where there are some.
    if problem.blocks:
        _solve_for(findings, "auto", problem.blocks)
    elif _has_load_bounds(problem):
        search_blocks(findings, "auto")
    if context.settings.refine != "none":
        context.report("refining", fraction=len(PORTFOLIO) / (len(PORTFOLIO) + 1))
        _refine(findings, survey)
    if context.settings.top > 1 and findings.candidates and not problem.blocks:
        _widen(findings)


def _goals(findings: Findings) -> tuple[int, ...]:
    return (
        (USEFUL_GOAL, WHITE_GOAL, SMALL_BORDER_GOAL) if findings.goal is None else (findings.goal,)
    )


def _has_load_bounds(problem: Problem) -> bool:
    load = problem.with_blocks(2).load
    narrow = load.max_rows < problem.matrix.rows or load.max_columns < problem.matrix.columns
    return narrow or max(load.min_rows, load.min_columns) > 1


def _refine(findings: Findings, survey: Survey) -> None:
    """A race: the leading candidates get a quick refinement, and its winner a full one."""
    context, problem = findings.context, findings.problem
    if findings.wants_useful:
        problem = replace(problem, measure=measure_from(_USEFUL_STAND_IN))
    as_it_is = not findings.wants_useful or _has_load_bounds(problem)
    quick = context.using(effort="fast", threads=1)
    heats = (quick, survey.allowance(4e5, 1, 4)), (context, survey.allowance(1.5e5, 0, 1))
    with suppress(Stopped):
        for refiner, count in heats:
            starts = list(islice(findings.distinct(findings.ranked()), count))
            refined = context.map(
                partial(refiner.refine, problem), [s.decomposition for s in starts]
            )
            for start, found in zip(starts, refined, strict=True):
                if found:
                    _keep(findings, found, start.origin, as_it_is=as_it_is)


def _widen(findings: Findings) -> None:
    """Seek fewer and more blocks than the best has, so that there is a trade-off to show."""
    found = findings.ranked()[0].decomposition
    for blocks in (found.blocks // 2, 2 * found.blocks, 4 * found.blocks):
        if 2 <= blocks <= min(*found.matrix.shape, _MOST_WIDENED) and not findings.context.stopped:
            _solve_for(findings, "auto", blocks, effort="fast")


def _keep(findings: Findings, found: Decomposition, origin: str, *, as_it_is: bool) -> None:
    """Add a decomposition whose blocks may fall apart into several."""
    if as_it_is:
        findings.add(found, origin)
    border = found.line_blocks == BORDER
    findings.add_borders([*findings.graph.regrown(border, _goals(findings)), border], origin)


def search_blocks(findings: Findings, method: str) -> None:
    """Double k while that helps, then halve the step around the best k."""
    context, most = findings.context, min(findings.problem.matrix.shape)
    patience = _PATIENCE[context.settings.effort]
    scores: dict[int, float] = {}

    def best() -> int:
        return max(scores, key=scores.__getitem__)

    blocks = min(2, most)
    while blocks <= most and not context.stopped:
        scores[blocks] = _solve_for(findings, method, blocks)
        if scores[best()] > 0 and blocks >= best() << patience:
            break
        blocks *= 2
    step = best() // 2 if scores else 0
    for _ in range(patience + 1):
        for blocks in (best() - step // 2, best() + step) if step else ():
            if blocks not in scores and blocks <= most and not context.stopped:
                scores[blocks] = _solve_for(findings, method, blocks)
        step //= 2


def _solve_for(findings: Findings, method: str, blocks: int, **settings: str) -> float:
    """Run a method for one k. The score of what it found, or −1."""
    context, problem = findings.context, findings.problem.with_blocks(blocks)
    context.report(f"{method} with {blocks} blocks")
    if not _has_load_bounds(findings.problem):
        # With no upper bound, the smallest border is that around one huge block.
        rows, columns = (int(_LOOSEST_SHARE * count / blocks) + 1 for count in problem.matrix.shape)
        problem = replace(problem, load=problem.load._replace(max_rows=rows, max_columns=columns))
    if findings.wants_useful and (known := registry().find(Decomposer, method)):
        problem = replace(problem, measure=measure_from(known.default_measure))
    # One slow k must not use up the time of all the others.
    limit = context.remaining * _TIME_SHARE
    result = context.solve(problem, method, blocks=blocks, top=1, time_limit=limit, **settings)
    if not (result and result.decomposition):
        return -1.0
    if context.settings.refine == "none":
        findings.add(result.decomposition, method)
    else:
        _keep(findings, result.decomposition, method, as_it_is=True)
    return findings.problem.measure(result.decomposition)
