"""A trial's standing as a `Result`, with the details that the report shows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from decomp_framework import BORDER, Decomposition, ObjectiveBound, Result, Status
from decomp_framework.toolkit.text import counted
from decomp_toolkit.describing import joined, phrases_for

from ..engine.identical import aligned
from ..engine.relaxation import Relaxation
from .entrant import Entrant
from .trial import Trial
from .verdict import Verdict, verdict_on

_SHOWN = 8
_POINTS = 60


def standing(trial: Trial) -> Result:
    ranked, relaxation = trial.race.ranked(), trial.relaxation
    leader, root = ranked[0], trial.root.so_far.bound
    return judged(
        [entrant.found for entrant in ranked],
        verdict_on(trial, leader),
        leader.certificate(),
        lp_bound=relaxation.factor * relaxation.lp.bound,
        root_bound=relaxation.factor * max(root, relaxation.lp.bound)
        if math.isfinite(root)
        else None,
        candidates=[
            _summary(entrant, relaxation)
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
    border = np.flatnonzero(found.line_blocks == BORDER)
    if not len(border):
        return f"{text} with no border."
    return f"{text} linked by {joined(phrases_for(found.matrix, border))}."


def _summary(entrant: Entrant, relaxation: Relaxation) -> dict[str, Any]:
    found, generation, factor = entrant.found, entrant.generation, relaxation.factor
    progress = generation.progress if generation else []
    kept = np.unique(np.linspace(0, len(progress) - 1, min(_POINTS, len(progress))).round())
    return {
        "origin": found.origin,
        "blocks": found.blocks,
        "border_rows": len(found.border_rows),
        "border_columns": len(found.border_columns),
        "largest_share": entrant.largest_share,
        "bound": factor * entrant.bound if generation or entrant.ending else None,
        "rounds": generation.rounds if generation else 0,
        "outcome": entrant.ending or ("cut short" if generation else "not tried"),
        "progress": [[progress[at][0], factor * progress[at][1]] for at in kept.astype(int)],
    }
