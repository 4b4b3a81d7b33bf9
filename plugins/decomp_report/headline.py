"""The lines under the page's title, for the result or for one of its alternatives."""

from __future__ import annotations

import numpy as np

from decomp_framework import BORDER, Result, Status
from decomp_framework.toolkit.text import counted
from decomp_toolkit.pages import plain, prose
from decomp_toolkit.structure.describing import joined, phrases_for

from .choices import Choice
from .verdict import verdict_of


def status_of(result: Result) -> str:
    """What is proved, and under which conditions. "Feasible" would read as said of the model."""
    is_proved = result.status is Status.OPTIMAL
    facts = ["the border is proved smallest" if is_proved else "the border is not proved smallest"]
    if result.problem:
        facts.append(f"{result.problem.form} form")
    if result.lower_bound:
        facts.append(f"lower bound on the border {result.lower_bound:,}")
    if result.stopped:
        facts.append(f"stopped early ({result.stopped})")
    return plain(" · ".join(facts))


def headline(result: Result, choice: Choice) -> str:
    """The run's message without its verdict. An alternative has none, so it is described here."""
    assert choice.result and choice.result.decomposition
    found = choice.result.decomposition
    if found is result.decomposition:
        return prose(result.message.replace(verdict_of(result), "").strip())
    border, links = np.flatnonzero(found.line_blocks == BORDER), "with no border"
    if len(border):
        links = f"linked by {joined(phrases_for(found.matrix, border))}"
    return prose(f"Alternative {choice.number}: {counted(found.blocks, 'block')} {links}.")
