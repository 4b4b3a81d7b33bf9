"""The file of the model that a decomposition goes with, and the commands that load both."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from decomp_framework import InputError, Result
from decomp_framework.toolkit.files import plain_path
from decomp_framework.toolkit.text import printable

from ..handover.dialects import reading_trouble
from ..handover.plan import MODEL_SUFFIXES, Handover, suffix_of
from ..mps.writer import write_mps
from ..writing.outputs import found_in


@dataclass(frozen=True)
class ModelFile:
    """The user's file, an output of the run, or a copy that is yet to be written."""

    path: Path | None
    copy: dict[Path, bytes] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def commands(self, solver: str, own: Path, *settings: str) -> str:
        """What to type in a solver's shell, if the model's file is known."""
        if not self.path:
            return ""
        files = [self.path, own]
        unread = [path for path in files if path != plain_path(path) and path.suffix != ".gz"]
        reads = [f"read {_quoted(plain_path(path) if path in unread else path)}" for path in files]
        first = f"unpack {' and '.join(map(_quoted, unread))}, and " * bool(unread)
        lines = [f"To solve the model, {first}type in {solver}:", *settings, *reads, "optimize"]
        return "\n    ".join(lines)


def model_outputs(outputs: Sequence[Path]) -> list[Path]:
    """The outputs that hold the model."""
    return [path for path in outputs if suffix_of(path) in MODEL_SUFFIXES]


def model_file(
    result: Result,
    handover: Handover,
    path: Path,
    outputs: Sequence[Path],
    misfit: str | None,
    *,
    for_pricing: bool = False,
) -> ModelFile:
    """A copy if the file at `path` has a `misfit` with the user's model, or that may not load."""
    if handover.restated:
        misfit = "the solver cannot decompose the model as it is stated"
    cause = misfit or reading_trouble(found_in(result).matrix, result.source)
    if for_pricing and (bounded := handover.with_integer_bounds()) is not handover:
        handover = bounded
        cause = cause or "GCG prices faster with finite bounds; it fits your own file too"
    if not cause:
        is_model = result.source and handover.found.matrix.model
        own = [Path(str(result.source))] if is_model else model_outputs(outputs)
        return ModelFile(own[0] if own else None)
    copy = plain_path(path).with_suffix(".renamed.mps")
    try:
        content, lost = write_mps(handover.found.matrix)
    except InputError as refusal:
        if misfit:
            raise InputError(f"it needs a copy of the model, as {misfit}. But {refusal}") from None
        return ModelFile(None, notes=[f"has no copy of the model, as {refusal}".removesuffix(".")])
    notes = [f"goes with {copy}, a copy of the model, since {cause}"]
    notes += [f"has a copy of the model that {note}" for note in handover.notes + lost]
    return ModelFile(copy, {copy: content}, notes)


def _quoted(path: Path) -> str:
    """As the shells of SCIP and CPLEX take a file's name."""
    text = printable(str(path))
    quote = "'" if '"' in text else '"'
    return f"{quote}{text}{quote}" if set(text) & set(" '\"") else text
