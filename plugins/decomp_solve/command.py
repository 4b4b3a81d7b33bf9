"""`decomp solve`."""

import json
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from decomp_framework import InputError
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
    absolute_gap: Annotated[
        float | None, typer.Option(metavar="G", help="A distance that also counts as optimal.")
    ] = None,
    duals: Annotated[
        bool | None,
        typer.Option(help="By default for an LP. A MIP's are those with its integers fixed."),
    ] = None,
    vertex: Annotated[
        bool, typer.Option("--vertex", help="Insist on a basic solution of an LP.")
    ] = False,
    strategy: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Repeatable; by default all. See `decomp plugins`."),
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="FILE", help="A known solution: .sol, .csv or .json.")
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="A Dask scheduler, for the blocks."),
    ] = None,
    solver_option: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Repeatable; the back end's own, for `plain`."),
    ] = None,
    log: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write the progress and the ending there.")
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
    from .race.worker import start_spares

    if keywords["threads"] != 1:
        start_spares(1)  # it loads its libraries while this process loads the same
    from .api import solve_since
    from .files.writing import check_outputs
    from .signals import end_as_on_ctrl_c
    from .wishes import Wishes

    check_outputs(output or (), [file, stored, log])
    _check_log(log, [file, stored, start])
    options = shared.parse_options(option) | ({"scheduler": scheduler} if scheduler else {})
    settings = {**keywords, "options": options}
    wishes = Wishes(
        start=start,
        gap=gap,
        absolute_gap=absolute_gap,
        duals=duals,
        vertex=vertex,
        strategies=strategy,
        solver_options=shared.parse_options(solver_option),
        progress=True,
        log=log,
        outputs=output or (),
    )
    end_as_on_ctrl_c()
    answer = solve_since(began, file, stored, wishes, settings)
    try:
        answer.write(*wishes.outputs)
    finally:  # a file that cannot be written does not lose the answer
        print(json.dumps(answer.to_dict()) if as_json else answer.message)
    if answer.values is None:
        raise typer.Exit(NO_SOLUTION)


def _check_log(log: str | None, inputs: list[str | None]) -> None:
    for name in filter(None, inputs):
        with suppress(OSError):
            if log and Path(log).samefile(name):
                raise InputError(f"--log {log} would overwrite the input. Choose another name.")
