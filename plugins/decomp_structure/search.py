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

from .candidates import PORTFOLIO, Search
from .measure import AREA_POWER
from .pieces import LEAN, USEFUL, WHITE
from .pool import Pool

_PATIENCE = {"fast": 1, "normal": 2, "thorough": 4}
_LOOSEST_SHARE = 1.5
_TIME_SHARE = 0.35
_MOST_WIDENED = 256
# The refiner's fast paths do not cover useful_white, and this mixture pulls the same way.
_USEFUL_STAND_IN = f"white + {AREA_POWER - 1}*border_area"


def run_portfolio(pool: Pool) -> None:
    problem, context = pool.problem, pool.context
    search = Search(pool.graph, _goals(pool), context)
    for step, (origin, propose) in enumerate(PORTFOLIO.items()):
        if step and context.stopped:
            return
        context.report(origin, fraction=step / (len(PORTFOLIO) + 1))
        with suppress(Stopped):
            pool.add_borders(propose(search), origin)
    # The portfolio does not aim at load bounds, so it needs help where there are some.
    if problem.blocks:
        _solve_for(pool, "auto", problem.blocks)
    elif _has_load_bounds(problem):
        search_blocks(pool, "auto")
    if context.settings.refine != "none":
        context.report("refining", fraction=len(PORTFOLIO) / (len(PORTFOLIO) + 1))
        _refine(pool, search)
    if context.settings.top > 1 and pool.candidates and not problem.blocks:
        _widen(pool)


def _goals(pool: Pool) -> tuple[int, ...]:
    return (USEFUL, WHITE, LEAN) if pool.goal is None else (pool.goal,)


def _has_load_bounds(problem: Problem) -> bool:
    load = problem.with_blocks(2).load
    narrow = load.max_rows < problem.matrix.rows or load.max_columns < problem.matrix.columns
    return narrow or max(load.min_rows, load.min_columns) > 1


def _refine(pool: Pool, search: Search) -> None:
    """A race: the leading candidates get a quick refinement, and its winner a full one."""
    context, problem = pool.context, pool.problem
    if pool.wants_useful:
        problem = replace(problem, measure=measure_from(_USEFUL_STAND_IN))
    as_it_is = not pool.wants_useful or _has_load_bounds(problem)
    quick = context.using(effort="fast", threads=1)
    heats = (quick, search.allowance(4e5, 1, 4)), (context, search.allowance(1.5e5, 0, 1))
    with suppress(Stopped):
        for refiner, count in heats:
            starts = list(islice(pool.distinct(pool.ranked()), count))
            refined = context.map(
                partial(refiner.refine, problem), [s.decomposition for s in starts]
            )
            for start, found in zip(starts, refined, strict=True):
                if found:
                    _keep(pool, found, start.origin, as_it_is=as_it_is)


def _widen(pool: Pool) -> None:
    """Seek fewer and more blocks than the best has, so that there is a trade-off to show."""
    found = pool.ranked()[0].decomposition
    for blocks in (found.blocks // 2, 2 * found.blocks, 4 * found.blocks):
        if 2 <= blocks <= min(*found.matrix.shape, _MOST_WIDENED) and not pool.context.stopped:
            _solve_for(pool, "auto", blocks, effort="fast")


def _keep(pool: Pool, found: Decomposition, origin: str, *, as_it_is: bool) -> None:
    """Add a decomposition whose blocks may fall apart into several."""
    if as_it_is:
        pool.add(found, origin)
    border = found.line_blocks == BORDER
    pool.add_borders([*pool.graph.regrown(border, _goals(pool)), border], origin)


def search_blocks(pool: Pool, method: str) -> None:
    """Double k while that helps, then halve the step around the best k."""
    context, most = pool.context, min(pool.problem.matrix.shape)
    patience = _PATIENCE[context.settings.effort]
    scores: dict[int, float] = {}

    def best() -> int:
        return max(scores, key=scores.__getitem__)

    blocks = min(2, most)
    while blocks <= most and not context.stopped:
        scores[blocks] = _solve_for(pool, method, blocks)
        if scores[best()] > 0 and blocks >= best() << patience:
            break
        blocks *= 2
    step = best() // 2 if scores else 0
    for _ in range(patience + 1):
        for blocks in (best() - step // 2, best() + step) if step else ():
            if blocks not in scores and blocks <= most and not context.stopped:
                scores[blocks] = _solve_for(pool, method, blocks)
        step //= 2


def _solve_for(pool: Pool, method: str, blocks: int, **settings: str) -> float:
    """Run a method for one k. The score of what it found, or −1."""
    context, problem = pool.context, pool.problem.with_blocks(blocks)
    context.report(f"{method} with {blocks} blocks")
    if not _has_load_bounds(pool.problem):
        # With no upper bound, the smallest border is that around one huge block.
        rows, columns = (int(_LOOSEST_SHARE * count / blocks) + 1 for count in problem.matrix.shape)
        problem = replace(problem, load=problem.load._replace(max_rows=rows, max_columns=columns))
    if pool.wants_useful and (known := registry().find(Decomposer, method)):
        problem = replace(problem, measure=measure_from(known.default_measure))
    # One slow k must not use up the time of all the others.
    limit = context.remaining * _TIME_SHARE
    result = context.solve(problem, method, blocks=blocks, top=1, time_limit=limit, **settings)
    if not (result and result.decomposition):
        return -1.0
    if context.settings.refine == "none":
        pool.add(result.decomposition, method)
    else:
        _keep(pool, result.decomposition, method, as_it_is=True)
    return pool.problem.measure(result.decomposition)
