"""Which candidate suits Benders' method best, judged from its shape."""

from __future__ import annotations

from collections.abc import Sequence

from .stages import Stages

OVERHEAD = 10
"""Even a tiny master takes some rounds. It counts as having this many more columns."""
SPLIT_SHARE = 0.55
"""A model counts as split when no subproblem has more than this share of its nonzeros."""
SMALL_MASTER = 0.25
"""The greatest share of the columns that a master may have and still count as small."""
_LEAN_MASTER = 0.03
_SLIGHT_SPLIT_SHARE = 0.9
_MOST_BUDGETS = 2000
_FEW_BUDGETS = 5
"""In a MIP, for each of the master's own columns."""
_NEARLY_ALL = 0.95
_SOLVE_POWER = 1.5
_NOT_LINEAR_COST = 2
# A cut through the second stage makes the master guess values that a subproblem could compute.
_NO_SCENARIOS_COST = 4


def work(stages: Stages) -> float:
    """An estimate of the effort: rounds grow with the master, and a solve faster than its size."""
    master_share = max(1 - stages.shares.sum(), stages.master_share)
    one_round = (stages.shares**_SOLVE_POWER).sum() + master_share**_SOLVE_POWER
    cost = 1.0 if stages.is_linear else _NOT_LINEAR_COST
    cost *= 2 - stages.repeated if has_scenarios(stages) else _NO_SCENARIOS_COST
    return float((stages.master_columns + stages.budgets + OVERHEAD) * one_round * cost)


def is_split(stages: Stages) -> bool:
    """Whether there are several subproblems, of which none is most of the model."""
    return len(stages.shares) > 1 and stages.largest_share <= SPLIT_SHARE


def is_natural(stages: Stages) -> bool:
    """Whether the model is split along its own seams, such as scenarios or periods.

    Any matrix can be cut in two by enough columns. A seam shows in subproblems that repeat, or in
    a master with hardly any columns but those that it would need anyway. Such a master must also
    leave LPs, or be read by many subproblems.
    """
    columns = stages.decomposition.matrix.columns
    is_lean = (
        stages.master & ~stages.traits.complicating
    ).sum() + stages.budgets <= _LEAN_MASTER * columns
    return bool(
        is_split(stages)
        and stages.master_share <= SMALL_MASTER
        and (stages.repeated > 0.5 or (is_lean and (stages.is_linear or _is_shared(stages))))
    )


def has_scenarios(stages: Stages) -> bool:
    """Whether the model has the shape of a two-stage one."""
    return is_natural(stages) and _is_shared(stages)


def is_promising(stages: Stages) -> bool:
    """Whether it deserves a share of a solve. Blocks that mostly rows link suit Dantzig-Wolfe."""
    is_lp = not stages.traits.complicating.any()
    most_budgets = (
        _MOST_BUDGETS if is_lp else min(_MOST_BUDGETS, _FEW_BUDGETS * stages.master_columns)
    )
    is_exact = stages.is_linear or has_scenarios(stages)
    return is_natural(stages) and is_exact and stages.budgets <= most_budgets


def _is_shared(stages: Stages) -> bool:
    """Whether many subproblems share each linking column, as scenarios do.

    A cut inside each scenario, or between periods, takes columns that join just two subproblems.
    """
    linking = stages.reach[stages.reach > 1]
    return bool((linking > 2).sum() >= _NEARLY_ALL * len(linking) > 0)


def is_classic(stages: Stages) -> bool:
    """Whether the master takes out what is not linear, and leaves the larger part to LPs."""
    return bool(
        stages.is_linear and stages.traits.complicating.any() and stages.master_share <= 0.5
    )


def ranked(candidates: Sequence[Stages]) -> list[Stages]:
    """Best first: by kind, and then by work.

    Work alone would favour leaving the model whole, as that takes a single round.
    """
    has_both = any(is_natural(stages) and stages.is_linear for stages in candidates)

    def kind(stages: Stages) -> int:
        if not len(stages.shares):
            return 4
        if is_natural(stages):
            return 0
        if is_classic(stages):
            return int(has_both)
        return 2 if len(stages.shares) > 1 and stages.largest_share <= _SLIGHT_SPLIT_SHARE else 3

    return sorted(
        candidates, key=lambda each: (kind(each), round(work(each), 9), each.master_columns)
    )
