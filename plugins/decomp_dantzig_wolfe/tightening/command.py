"""`decomp tighten`."""

import json
import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from decomp_framework import InputError
from decomp_framework.toolkit import arguments as shared

_SETTINGS = ("effort", "time_limit", "seed", "threads", "backend")
_MODEL_SUFFIXES = {".mps", ".lp"}


@shared.with_settings(_SETTINGS)
def tighten(
    file: shared.File,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The copy: an .mps or .lp file.")
    ],
    stored: Annotated[
        str | None,
        typer.Argument(metavar="[RESULT]", help="Your own blocks, such as a .dec or .json."),
    ] = None,
    always: Annotated[
        bool, typer.Option("--always", help="Add the cuts even if the solver's own do as well.")
    ] = False,
    option: shared.Options = None,
    as_json: shared.AsJson = False,
    **keywords: Any,
) -> None:
    """Write a copy of a MIP with cuts that give any solver the Dantzig-Wolfe bound.

    The copy has the same columns and solutions. If the cuts would not help, it gets none.
    """
    began = time.monotonic()
    from decomp_framework.toolkit.files import check_outputs
    from decomp_framework.toolkit.text import printable

    from . import api

    if not _MODEL_SUFFIXES & {suffix.lower() for suffix in output.suffixes[-2:]}:
        raise InputError(f"Cannot write {output}: the copy must be an .mps or .lp file.")
    check_outputs([output], [file, stored])
    options = shared.parse_options(option)
    tight = api.tighten(file, stored, always=always, progress=True, options=options, **keywords)
    tight.write(output)
    tight = replace(tight, seconds=round(time.monotonic() - began, 3))
    if as_json:
        print(json.dumps(tight.to_dict()))
    else:
        state = "" if tight.cuts else ", without cuts,"
        print(f"{tight.message}\nWrote {printable(str(output))}{state} in {tight.seconds:.1f} s.")
