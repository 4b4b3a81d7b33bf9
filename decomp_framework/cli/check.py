"""`decomp check`."""

import json
from typing import Annotated, Any

import typer

from ..toolkit import arguments as shared
from .run import Pick, deliver

INVALID = 1
_SETTINGS = (
    *("purpose", "form", "symmetric", "matching", "load", "min_rows", "max_rows", "min_columns"),
    *("max_columns", "border", "measure", "effort", "time_limit", "seed", "threads", "backend"),
)


@shared.with_settings(_SETTINGS)
def check(
    file: shared.File,
    stored: Annotated[
        str, typer.Argument(metavar="RESULT", help="A decomposition, such as a .json or .dec.")
    ],
    pick: Pick = 0,
    option: shared.Options = None,
    output: shared.Outputs = None,
    as_json: shared.AsJson = False,
    **keywords: Any,
) -> None:
    """Verify and score a decomposition, ours or another tool's.

    The form and the load bounds are those stored with it, unless you give others. With --for, say
    what that kind of solver can expect of it. With -o, write it in another format.
    """
    from ..run import checking
    from ..toolkit.files import check_outputs, vet_outputs

    check_outputs(output or (), [file, stored])
    options = shared.parse_options(option)
    try:
        result = checking.check(file, stored, pick=pick, progress=True, options=options, **keywords)
    except checking.InvalidDecomposition as invalid:
        fault = invalid.violation
        verdict = {"valid": False, "violation": fault}
        print(json.dumps(verdict) if as_json else f"Invalid: {fault} (blocks count from 0).")
        raise typer.Exit(INVALID) from None
    if result.problem:
        vet_outputs(result.problem.matrix, output or ())
    deliver(result, output or (), as_json, valid=True)
