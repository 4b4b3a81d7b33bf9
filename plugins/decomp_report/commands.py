"""The command that repeats a run and writes one of its decompositions to a file."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence

from decomp_framework import Purpose, Result, registry
from decomp_toolkit.pages import plain, prose

from .choices import Choice, per_view

_ADVICE = "It repeats the run. Another suffix picks another format."
_UNREPEATABLE = (
    " This run depended on the clock, so a repeat may differ. From a stored `.json`,"
    " `decomp check --pick` writes exactly the same."
)


def command_section(result: Result, choices: Sequence[Choice]) -> str:
    """Empty if no run would give this result, as after `decomp check`."""
    if not result.settings:
        return ""
    commands = per_view(_marked_up(_words(result, each.number)) for each in choices if each.result)
    advice = _ADVICE
    if result.stopped or result.settings.time_limit:
        advice += _UNREPEATABLE
    return (
        f'<section><h2>Write this decomposition</h2><pre id="command">{commands}</pre>'
        f'<p class="quiet">{prose(advice)}</p></section>'
    )


def _marked_up(words: Sequence[str]) -> str:
    """Each word in an element of its own, so that no line ends after a flag's dashes."""
    return " ".join(f"<kbd>{plain(shlex.quote(word))}</kbd>" for word in words)


def _words(result: Result, pick: int) -> list[str]:
    assert result.settings and result.decomposition
    source, purpose = result.source or "FILE", result.settings.to_dict()["purpose"]
    if source.startswith("-") and source != "-":
        source = f"./{source}"
    words = ["decomp", "run", source, *result.settings.arguments()]
    stem = re.sub(r"\W+", "-", result.decomposition.matrix.name).strip("-") or "blocks"
    if pick:
        words.append(f"--pick={pick}")
        stem += f"-{pick}"
    return [*words, "-o", stem + _suffix(purpose)]


def _suffix(purpose: str | None) -> str:
    """The one that the purpose's solvers read, or else our own."""
    for each in registry().all(Purpose):
        if each.name == purpose and each.suffixes:
            return each.suffixes[0]
    return ".json"
