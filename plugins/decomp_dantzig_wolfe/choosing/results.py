"""A trial's standing as a `Result`, with the details that the report shows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from decomp_framework import Decomposition, ObjectiveBound, Result, Status
from decomp_framework.toolkit.text import counted
from decomp_toolkit.structure.describing import linked_by

from ..engine.identical import aligned
from .entrant import Entrant
from .trial import Trial
from .verdict import Verdict, verdict_on

_SHOWN = 8
_POINTS = 60


def standing(trial: Trial) -> Result:
    ranked, relaxation = trial.tournament.ranked(), trial.relaxation
    leader, root = ranked[0], trial.root.so_far.bound

    def published(bound: float) -> float | None:
        return None if trial.evidence.refutes(bound) else relaxation.factor * bound

    return judged(
        [entrant.found for entrant in ranked],
        verdict_on(trial, leader),
        leader.certificate(),
        lp_bound=published(relaxation.lp.bound),
        root_bound=published(max(root, relaxation.lp.bound)) if math.isfinite(root) else None,
        candidates=[
            _summary(entrant, trial)
            for entrant in ranked[: max(_SHOWN, trial.context.settings.top)]
        ],
    )


def judged(
    ranked: Sequence[Decomposition],
    verdict: Verdict,
    bound: ObjectiveBound | None = None,
    **figures: Any,
) -> Result:
    found = ranked[0]
    groups = identical_blocks(found)
    details = {
        "verdict": verdict.text,
        "worthwhile": verdict.worthwhile,
        "lp_bound": None,
        "root_bound": None,
        "identical_blocks": groups,
        "candidates": [],
        **figures,
    }
    plain = [Decomposition(d.matrix, d.row_blocks, d.column_blocks, d.blocks) for d in ranked]
    return Result(
        Status.FEASIBLE,
        plain[0],
        message=f"{_described(found, groups)} {verdict.text}",
        details=details,
        alternatives=tuple(plain[1:]),
        objective_bound=bound,
    )


def identical_blocks(found: Decomposition) -> list[list[int]]:
    """Each group of two or more blocks that a solver could treat as one."""
    model = found.matrix.model
    if model is None or not model.is_linear:
        return []
    groups = aligned(model, found.row_blocks).groups
    return [group for group in groups if len(group) > 1 and found.rows_per_block[group[0]]]


def _described(found: Decomposition, groups: list[list[int]]) -> str:
    text, alike = counted(found.blocks, "block"), sum(map(len, groups))
    if len(groups) == 1:
        text += ", all identical," if alike == found.blocks else f", {alike:,} of them identical,"
    elif groups:
        text += f" of {found.blocks - alike + len(groups):,} kinds, identical within a kind,"
    return f"{text} {linked_by(found)}."


def _summary(entrant: Entrant, trial: Trial) -> dict[str, Any]:
    found, generation, factor = entrant.found, entrant.generation, trial.relaxation.factor
    has_bound = (generation or entrant.ending) and not trial.evidence.refutes(entrant.bound)
    progress = generation.progress if generation and not entrant.is_refuted else []
    kept = np.unique(np.linspace(0, len(progress) - 1, min(_POINTS, len(progress))).round())
    return {
        "origin": found.origin,
        "blocks": found.blocks,
        "border_rows": len(found.border_rows),
        "border_columns": len(found.border_columns),
        "largest_share": entrant.largest_share,
        "bound": factor * entrant.bound if has_bound else None,
        "rounds": generation.rounds if generation else 0,
        "outcome": entrant.ending or ("cut short" if generation else "not tried"),
        "progress": [[progress[at][0], factor * progress[at][1]] for at in kept.astype(int)],
    }
