"""`decomp run`."""

import json
import sys
import time
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option
from typer.core import TyperCommand

from ..data.errors import DecompWarning, InputError
from ..extend.registry import registry
from ..extend.settings import FLAGS, Settings
from ..toolkit import arguments as shared

if TYPE_CHECKING:
    from ..data.matrix import Matrix
    from ..extend.result import Result

NO_DECOMPOSITION = 1
# A user who gives one of these has said what is wanted, so an output implies no purpose.
_WISHES = ("purpose", "blocks", "method", "measure", "form", "by_name", "symmetric", "matching")
_NOT_ADVISED = "The verdict advises against these blocks. Only if you want to try them anyway:"
_EXAMPLES = (
    ("decomp run model.mps", "Show the model's own blocks."),
    ("decomp run model.mps -o model.dec", "Write a decomposition for GCG."),
    ("decomp run matrix.mtx -k 8 -o blocks.png", "Draw eight blocks of about equal size."),
)

Pick = Annotated[
    int,
    Option(metavar="N", min=0, help="Take alternative N instead of the best.", show_default=False),
]


class RunCommand(TyperCommand):
    """Ends the help with what the installed plugins offer, which only then has to be loaded."""

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from ..extend.component import Component
        from ..extend.writing import Writer, overriding

        names: dict[str, list[str]] = {}
        for part in registry().all(Component):
            if part.chosen_by:
                names.setdefault(part.chosen_by, []).append(part.name)
        names["-o"] = [s for writer in overriding(Writer, "write") for s in writer.suffixes]
        with formatter.section("Installed (`decomp plugins` describes them)"):
            formatter.write_dl([(flag, ", ".join(known)) for flag, known in sorted(names.items())])
        with formatter.section("Examples"):
            formatter.write_dl(_EXAMPLES, col_max=50)


@shared.with_settings(FLAGS)
def run(
    file: shared.File,
    start: Annotated[
        str | None, Option(metavar="FILE", help="A stored decomposition to improve.")
    ] = None,
    pick: Pick = 0,
    option: shared.Options = None,
    output: shared.Outputs = None,
    as_json: shared.AsJson = False,
    **keywords: Any,
) -> None:
    """Decompose a matrix or model."""
    began, outputs = time.monotonic(), output or []
    from ..run import pipeline
    from ..run.progress import watching
    from ..toolkit.files import check_outputs, vet_outputs

    check_outputs(outputs, [file])
    is_open = start is None and all(keywords[name] is None for name in _WISHES)
    if is_open:
        keywords["purpose"] = _implied_purpose(outputs)
    if pick and keywords["top"] is None:
        keywords["top"] = pick + 1
    settings = Settings.from_keywords({**keywords, "options": shared.parse_options(option)})
    if pick >= settings.top:
        raise InputError(f"--pick {pick} needs a --top of at least {pick + 1}.")

    def adapted(settings: Settings, matrix: "Matrix") -> Settings:
        vet_outputs(matrix, outputs)
        return _without_unsuitable_purpose(settings, matrix) if is_open else settings

    with watching() as watcher:
        start_up = time.monotonic() - began
        result = pipeline.run(file, settings, start, watcher, start_up, adapted=adapted)
    if result.decomposition and pick > len(result.alternatives):
        deliver(result, [], as_json)  # shows what there is, before the refusal
    deliver(result.alternative(pick) if result.decomposition else result, outputs, as_json)


def deliver(result: "Result", outputs: Iterable[Path], as_json: bool, **more: object) -> None:
    """Show a result, with `more` keys in its JSON, write its files, and set the exit status."""
    from ..toolkit.files import write_result

    # The result is shown first, so that a file that cannot be written does not lose it.
    if as_json:
        print(json.dumps({**more, **result.to_dict()}))
    else:
        from .display import show_result

        show_result(result)
    if not result.problem:
        result.write(*outputs)  # says why there is nothing to write
    else:
        commands = write_result(result, outputs)
        if commands and result.details.get("worthwhile") is False:
            commands.insert(0, _NOT_ADVISED)
        for text in commands:
            print(text, file=sys.stderr if as_json else sys.stdout)
    if not result.decomposition:
        raise Exit(NO_DECOMPOSITION)


def _implied_purpose(outputs: Iterable[Path]) -> str | None:
    from ..extend.purpose import Purpose
    from ..toolkit.files import writer_for

    purposes = [purpose for purpose in registry().all(Purpose) if not purpose.unavailable()]
    implied: dict[str, Path] = {}
    for path in outputs:
        suffixes = {suffix.lower() for suffix in path.suffixes} & set(writer_for(path).suffixes)
        if fitting := [purpose for purpose in purposes if suffixes & set(purpose.suffixes)]:
            implied.setdefault(fitting[0].name, path)
    first = next(iter(implied), None)
    if len(implied) > 1:
        wishes = " and ".join(f"{path} is for {name}" for name, path in implied.items())
        note = f"{wishes}. One run serves one purpose, and this one is --for {first}."
        warnings.warn(note, DecompWarning, stacklevel=1)
    return first


def _without_unsuitable_purpose(settings: Settings, matrix: "Matrix") -> Settings:
    from ..run.selection import purpose_for

    purpose = purpose_for(settings)
    if not (purpose and (reason := purpose.unsuitable(matrix))):
        return settings
    note = f"The decomposition is not chosen for {purpose.name}: {reason}."
    warnings.warn(note, DecompWarning, stacklevel=1)
    return replace(settings, purpose=None)
