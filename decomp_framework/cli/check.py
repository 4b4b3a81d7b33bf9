"""`decomp check`."""

import json
from dataclasses import replace
from typing import Annotated

import typer

from ..data.errors import InputError
from ..extend.registry import registry
from ..toolkit import arguments as shared

INVALID = 1


def check(
    file: shared.File,
    stored: Annotated[
        str, typer.Argument(metavar="RESULT", help="A decomposition: .json, .dec or .block.")
    ],
    form: shared.FormName = None,
    load: shared.LoadName = None,
    min_rows: shared.MinRows = None,
    max_rows: shared.MaxRows = None,
    min_columns: shared.MinColumns = None,
    max_columns: shared.MaxColumns = None,
    measure: shared.MeasureText = None,
    option: shared.Options = None,
    as_json: shared.AsJson = False,
) -> None:
    """Verify and score a decomposition, ours or another tool's.

    The form and the load bounds are those stored with it, unless you give others.
    """
    from ..extend.files import read_matrix, read_result
    from ..extend.problem import pose
    from ..extend.result import Result, Status
    from ..extend.settings import Settings

    options = shared.parse_options(option)
    registry().check_options(options)
    matrix = read_matrix(file, options)
    given = read_result(stored, matrix, options)
    if not (found := given.decomposition):
        raise InputError(f"{stored} holds no decomposition: its status is {given.status}.")
    bounds = given.problem.load._asdict() if given.problem and not load else {}
    asked = {
        "min_rows": min_rows,
        "max_rows": max_rows,
        "min_columns": min_columns,
        "max_columns": max_columns,
    }
    bounds |= {name: value for name, value in asked.items() if value is not None}
    narrowest = "arrowhead" if len(found.border_columns) else "bordered"
    settings = Settings(
        blocks=found.blocks or None,
        form=form or (given.problem.form if given.problem else narrowest),
        load=load or "loose",
        allow_empty_blocks=not load,
        measure=measure or (given.problem and given.problem.measure) or None,
        options=options,
        **bounds,
    )
    problem = pose(matrix, settings)
    if fault := problem.violation(found):
        verdict = {"valid": False, "violation": fault}
        print(json.dumps(verdict) if as_json else f"Invalid: {fault} (blocks count from 0).")
        raise typer.Exit(INVALID)
    # A stored proof cannot be checked from the labels, so it is not repeated.
    result = Result(Status.FEASIBLE, found, problem=problem)
    result = replace(result, measures=result.scores(found))
    if as_json:
        print(json.dumps({"valid": True, **result.to_dict()}))
    else:
        from .display import show_result

        show_result(result)
