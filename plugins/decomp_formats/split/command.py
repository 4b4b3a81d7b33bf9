"""`decomp split`."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from decomp_framework import DecompWarning, InputError, registry
from decomp_framework.toolkit import arguments as shared


def split(
    file: shared.File,
    output: Annotated[
        list[Path],
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The new model, and its .dec or the like; repeatable.",
        ),
    ],
    stored: Annotated[
        str | None,
        typer.Argument(metavar="[RESULT]", help="A decomposition: .json, .dec or .block."),
    ] = None,
    blocks: Annotated[
        int | None,
        typer.Option("--blocks", "-k", metavar="K", help="Without RESULT: find K blocks first."),
    ] = None,
    option: shared.Options = None,
) -> None:
    """Copy a model's border columns, so that only rows link its blocks.

    The new model has the same optimum.
    """
    from decomp_framework import Result, Status, decompose, make_problem, read_matrix, read_result
    from decomp_framework.toolkit.files import check_outputs

    from ..writing import names
    from ..writing.model_text import NO_RANGES
    from . import splitting

    if bool(stored) == (blocks is not None):
        raise InputError("Give either a stored decomposition or --blocks K.")
    options = shared.parse_options(option)
    registry().check_options(options)
    check_outputs(output, [file, stored])
    suffixes = {path.suffix.lower() for path in output}
    if not suffixes & {".mps", ".lp", ".mtx"}:
        raise InputError("The new model needs a file: add -o with .mps, .lp or .mtx.")
    matrix = read_matrix(file, options)
    if stored:
        given = read_result(stored, matrix, options)
    else:
        given = decompose(matrix, blocks, form="arrowhead", options=options)
    if not (found := given.decomposition):
        raise InputError(f"There is no decomposition to split. {given.message}".strip())
    if not found.blocks:
        raise InputError(f"{stored} has no blocks.")
    loose: dict[str, Any] = {"blocks": found.blocks, "load": "loose", "allow_empty_blocks": True}
    if fault := make_problem(matrix, **loose).violation(found):
        raise InputError(f"{stored} is not a decomposition of {matrix.name}: {fault}.")

    # All outputs must agree on the names, so they get those that each of them can hold.
    by_suffix = {".lp": names.LP_NAMES, ".dec": names.DEC_NAMES}
    rules = [names.MPS_NAMES, *(rule for suffix, rule in by_suffix.items() if suffix in suffixes)]
    old = [*matrix.row_names, *matrix.column_names]
    new = names.legal(matrix.row_names, *rules) + names.legal(matrix.column_names, *rules)
    if change := names.renaming(old, new):
        warnings.warn(f"The outputs cannot hold every name: {change}.", DecompWarning, stacklevel=1)
    widened = splitting.with_range_columns(found) if ".lp" in suffixes else found
    if ranges := widened.matrix.columns - matrix.columns:
        warnings.warn(f"LP {NO_RANGES.format(ranges)}.", DecompWarning, stacklevel=1)
    bordered = splitting.split(widened, *rules)
    problem = make_problem(bordered.matrix, form="bordered", **loose)
    result = Result(Status.FEASIBLE, bordered, problem=problem)
    replace(result, measures=result.scores(bordered)).write(*output)
    print(
        f"{len(found.border_columns)} border columns needed "
        f"{bordered.matrix.rows - matrix.rows} copies. The new model has "
        f"{bordered.matrix.rows} rows, {bordered.matrix.columns} columns, {bordered.blocks} blocks "
        f"and {bordered.border_size} border rows."
    )
