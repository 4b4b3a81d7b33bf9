"""Whether the blocks' bound is worth a branch-and-price solver, in plain words."""

from __future__ import annotations

import math
from typing import NamedTuple

from decomp_framework.toolkit.text import counted

from .entrant import Entrant
from .trial import Trial

_LEAST_LEAD = 0.02
"""The share of the gap by which the blocks must lead the solver's cuts."""
_MANY_ALIKE = 3


class Verdict(NamedTuple):
    worthwhile: bool | None
    text: str


def number(value: float) -> str:
    """Six digits, or all of a large number's."""
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{round(value, 9) + 0.0:,.6g}"


def lead(trial: Trial, entrant: Entrant) -> float:
    """By what share of the gap the entrant's bound is ahead of the root's, or behind it."""
    relaxation, root = trial.relaxation, trial.root.so_far
    lp = relaxation.lp.bound
    ours, theirs = (relaxation.rounded(max(lp, bound)) for bound in (entrant.bound, root.bound))
    if math.isinf(ours) or math.isinf(theirs):
        return float(ours > theirs) - float(ours < theirs)
    # A first solution can be far from optimal, so it only narrows the estimate of the gap.
    gap = min(3 * (max(ours, theirs) - lp), trial.race.solution - lp)
    if root.incumbent is not None:
        gap = min(gap, root.incumbent - lp)
    return (ours - theirs) / max(gap, 1e-4 * (1 + abs(lp - relaxation.model.offset)))


def beats_root(trial: Trial, entrant: Entrant) -> bool:
    return not trial.root.so_far.is_solved and lead(trial, entrant) > _LEAST_LEAD


def bounds_in_words(trial: Trial, entrant: Entrant) -> str:
    relaxation, root = trial.relaxation, trial.root.so_far
    factor, lp = relaxation.factor, relaxation.lp.bound
    ours = number(factor * entrant.bound) + (" so far" if entrant.is_open() else "")
    parts = [f"LP {number(factor * lp)}", f"these blocks {ours}"]
    if math.isfinite(root.bound):
        cuts = number(factor * max(root.bound, lp)) + ("" if root.is_complete else " so far")
        parts.append(f"{trial.solver_name}'s cuts {cuts}")
    text = f"{'Lower' if factor > 0 else 'Upper'} bounds: {'; '.join(parts)}."
    if root.incumbent is not None:
        text += f" The best solution met has {number(factor * root.incumbent)}."
    return text


def verdict_on(trial: Trial, entrant: Entrant) -> Verdict:
    if entrant.ending == "infeasible":
        return Verdict(False, "The model is infeasible: no points of these blocks fit the border.")
    if trial.root.so_far.bound == math.inf:
        return Verdict(False, f"The model is infeasible, as {trial.solver_name} shows at its root.")
    worthwhile, reason = _judgement(trial, entrant)
    opening = {
        True: "Decomposing looks worthwhile",
        False: "Decomposing does not look worthwhile",
        None: "Decomposing may be worth a try",
    }[worthwhile]
    return Verdict(worthwhile, f"{bounds_in_words(trial, entrant)} {opening}: {reason}.")


def _judgement(trial: Trial, entrant: Entrant) -> tuple[bool | None, str]:
    name, root, ahead = trial.solver_name, trial.root.so_far, lead(trial, entrant)
    alike = int(entrant.parts.counts.max(initial=0))
    if root.is_solved:
        return False, f"{name} solves this model without branching"
    if entrant.is_giant:
        share = f"{entrant.largest_share:.0%}"
        return False, f"a block with {share} of the nonzeros is about as hard as the model"
    if entrant.parts.subproblems and not math.isfinite(root.bound):
        return None, f"{name} had no time to try its cuts, so there is no bound to compare with"
    if ahead > _LEAST_LEAD:
        return True, f"the bound beats {name}'s cuts, and `decomp tighten` takes it to any solver"
    if not entrant.parts.subproblems:
        return False, "each block's LP is already integral, so the bound stays the LP's"
    if alike >= _MANY_ALIKE and ahead > -_LEAST_LEAD:
        same = counted(alike, "identical block")
        return None, f"the bound is no better than {name}'s, but GCG can treat {same} as one"
    reason = f"{name}'s own cuts do {'better' if ahead < -_LEAST_LEAD else 'as well'}"
    if entrant.is_open() and entrant.ceiling > root.bound:
        return False, f"{reason}, though a longer --time-limit could raise the blocks' bound"
    return False, reason
