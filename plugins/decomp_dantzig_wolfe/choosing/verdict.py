"""Whether the blocks' bound is worth a branch-and-price solver, in plain words."""

from __future__ import annotations

import math
from typing import NamedTuple

from decomp_framework.toolkit.text import counted
from decomp_toolkit.structure.describing import linked_by

from .candidates import OWN_BLOCKS
from .entrant import Entrant
from .trial import Trial

ILL_SCALED = "the model's numbers are too far apart for the solver to be sure"

_LEAST_LEAD = 0.02
"""The share of the gap by which the blocks must lead the solver's cuts."""
_MANY_ALIKE = 3


class Verdict(NamedTuple):
    worthwhile: bool | None
    text: str


def number(value: float) -> str:
    """Six digits, or all of a large number's."""
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{round(value, 9) + 0.0:,.6g}"


def lead(trial: Trial, bound: float) -> float:
    """By what share of the gap a bound is ahead of the root's, or behind it."""
    relaxation, root = trial.relaxation, trial.root.so_far
    lp = relaxation.lp.bound
    ours, theirs = (relaxation.rounded(max(lp, each)) for each in (bound, root.bound))
    if math.isinf(ours) or math.isinf(theirs):
        return float(ours > theirs) - float(ours < theirs)
    # A first solution can be far from optimal, so it only narrows the estimate of the gap.
    gap = min(3 * (max(ours, theirs) - lp), trial.evidence.best - lp)
    return (ours - theirs) / max(gap, 1e-4 * (1 + abs(lp - relaxation.model.offset)))


def beats_root(trial: Trial, entrant: Entrant) -> bool:
    return not trial.root.so_far.is_solved and lead(trial, entrant.bound) > _LEAST_LEAD


def bounds_in_words(trial: Trial, entrant: Entrant) -> str:
    relaxation, root = trial.relaxation, trial.root.so_far
    factor, lp = relaxation.factor, relaxation.lp.bound
    ours = _bound_of(trial, entrant)
    parts = [f"LP {number(factor * lp)}", f"these blocks {ours}"]
    if math.isfinite(root.bound):
        cuts = number(factor * max(root.bound, lp)) + ("" if root.is_complete else " so far")
        parts.append(f"{trial.solver_name}'s cuts {cuts}")
    text = f"{'Lower' if factor > 0 else 'Upper'} bounds: {'; '.join(parts)}."
    if trial.evidence.points:
        text += f" The best solution met has {number(factor * trial.evidence.best)}."
    return text


def _bound_of(trial: Trial, entrant: Entrant) -> str:
    factor = trial.relaxation.factor
    reach, text = min(entrant.attainable, trial.evidence.best), number(factor * entrant.bound)
    return text if number(factor * reach) == text else f"{text} so far"


def doubts(trial: Trial) -> str:
    """What the last guard has withdrawn, as a clause; or nothing."""
    if trial.evidence.refutes(trial.relaxation.lp.bound):
        whose = "the LP's bound"
    elif any(entrant.is_refuted for entrant in trial.tournament.entrants):
        whose = "a bound of the blocks"
    elif trial.root.is_withdrawn and trial.evidence.points:
        whose = f"{trial.solver_name}'s bound"
    elif trial.root.is_withdrawn:
        return f"{trial.solver_name} finds no solution, but {ILL_SCALED}"
    else:
        return ""
    return f"a solution contradicts {whose}, which is withdrawn. The model is numerically delicate"


def verdict_on(trial: Trial, entrant: Entrant) -> Verdict:
    doubt = doubts(trial)
    if trial.evidence.refutes(entrant.bound):
        return Verdict(None, f"There is no bound: {doubt}.")
    if entrant.ending == "infeasible":
        return Verdict(False, "The model is infeasible: no points of these blocks fit the border.")
    if trial.root.so_far.bound == math.inf:
        return Verdict(False, f"The model is infeasible, as {trial.solver_name} shows at its root.")
    opinion = _judgement(trial, entrant)
    sentences = [opinion.text, bounds_in_words(trial, entrant), _other_blocks(trial, entrant)]
    if doubt:
        sentences.append(f"Note that {doubt}.")
    elif not trial.relaxation.is_well_scaled:
        sentences.append(f"{trial.solver_name}'s figures may be off, as {ILL_SCALED}.")
    return Verdict(opinion.worthwhile, " ".join(filter(None, sentences)))


def _judgement(trial: Trial, entrant: Entrant) -> Verdict:
    name, root, ahead = trial.solver_name, trial.root.so_far, lead(trial, entrant.bound)
    if root.is_solved:
        return _no(f"{name} solves this model without branching")
    if entrant.is_giant:
        share = f"{entrant.largest_share:.0%}"
        return _no(f"a block with {share} of the nonzeros is about as hard as the model")
    if not entrant.parts.subproblems:
        return _no("each block's LP is already integral, so the bound stays the LP's")
    if entrant.is_refuted or trial.root.is_withdrawn:
        return _undecided("there are no two bounds to compare")
    if not math.isfinite(root.bound):
        return _undecided(f"{name} had no time to try its cuts; a longer --time-limit may tell")
    if ahead > _LEAST_LEAD:
        cuts = f"{name}'s cuts" if root.is_complete else f"what {name}'s cuts reach in that time"
        reason = f"the bound beats {cuts}, and `decomp solve` or `decomp tighten` can use it"
        return Verdict(True, f"Decomposing looks worthwhile: {reason}.")
    if lead(trial, min(entrant.attainable, trial.evidence.best)) > _LEAST_LEAD:
        return _undecided("the blocks' bound is not final; a longer --time-limit may tell")
    alike = int(entrant.parts.counts.max(initial=0))
    if alike >= _MANY_ALIKE and ahead > -_LEAST_LEAD:
        same = counted(alike, "identical block")
        reason = f"the bound is no better than {name}'s, but a solver can treat {same} as one"
        return Verdict(None, f"Decomposing may be worth a try: {reason}.")
    return _no(f"{name}'s own cuts do {'better' if ahead < -_LEAST_LEAD else 'as well'}")


def _no(reason: str) -> Verdict:
    return Verdict(False, f"Decomposing does not look worthwhile: {reason}.")


def _undecided(reason: str) -> Verdict:
    return Verdict(None, f"Whether decomposing is worthwhile is undecided: {reason}.")


def _other_blocks(trial: Trial, chosen: Entrant) -> str:
    """Names the favourite that was replaced."""
    if chosen.found.is_favourite or not trial.tournament.favourites:
        return ""
    favourite = trial.tournament.favourites[0]
    whose = "The model's own" if favourite.found.origin == OWN_BLOCKS else "Your"
    blocks = f"{whose} {counted(favourite.found.blocks, 'block')}, {linked_by(favourite.found)},"
    if favourite.is_giant:
        return (
            f"{blocks} were passed over, as one has {favourite.largest_share:.0%} of the nonzeros."
        )
    if not favourite.parts.subproblems:
        return f"{blocks} were passed over, as they cannot raise the LP's bound."
    return f"{blocks} were passed over, as they give {_bound_of(trial, favourite)}."
