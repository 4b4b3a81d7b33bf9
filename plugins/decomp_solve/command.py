"""`decomp solve`."""

import json
import time
from typing import Annotated, Any

import typer

from decomp_framework.toolkit import arguments as shared

NO_SOLUTION = 1
_SETTINGS = ("time_limit", "threads", "seed", "backend", "blocks", "by_name", "border")
_SEED = shared.Flag("N", "Another seed takes other random choices.", int)


@shared.with_settings(_SETTINGS, seed=_SEED)
def solve(
    file: shared.File,
    stored: Annotated[
        str | None,
        typer.Argument(metavar="[RESULT]", help="Your own blocks, such as a .dec or .json."),
    ] = None,
    gap: Annotated[
        float | None,
        typer.Option(metavar="G", help="Relative; by default 1e-4 for a MIP and 1e-6 for an LP."),
    ] = None,
    strategy: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Repeatable; by default all. See `decomp plugins`."),
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="FILE", help="A known solution: .sol, .csv or .json.")
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="A Dask scheduler, for Benders's subproblems."),
    ] = None,
    option: shared.Options = None,
    output: shared.Outputs = None,
    as_json: shared.AsJson = False,
    **keywords: Any,
) -> None:
    """Solve an LP or MIP, with its blocks where they help.

    -o writes the solution as .sol, .csv, .json or .html.
    """
    began = time.monotonic()
    from .race.processes import start_spares

    if keywords["threads"] != 1:
        start_spares(1)  # it loads its libraries while this process loads the same
    from .api import solve_since
    from .files.writing import check_outputs

    check_outputs(output or (), [file, stored])
    options = shared.parse_options(option) | ({"scheduler": scheduler} if scheduler else {})
    settings = {**keywords, "options": options}
    answer = solve_since(began, file, stored, start, gap, strategy, True, settings)
    # The answer is shown first, so that a file that cannot be written does not lose it.
    print(json.dumps(answer.to_dict()) if as_json else answer.message)
    answer.write(*output or ())
    if answer.values is None:
        raise typer.Exit(NO_SOLUTION)
