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
        typer.Argument(metavar="[RESULT]", help="A decomposition: .json, .dec or the like."),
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
    from decomp_framework.toolkit.files import check_outputs, vet_outputs, write_result

    from ..handover.plan import MODEL_SUFFIXES, Handover, name_rules, suffix_of
    from ..writing.restating import with_helper_columns
    from . import splitting

    if bool(stored) == (blocks is not None):
        raise InputError("Give either a stored decomposition or --blocks K.")
    options = shared.parse_options(option)
    registry().check_options(options)
    check_outputs(output, [file, stored])
    suffixes = set(map(suffix_of, output))
    if not suffixes & {*MODEL_SUFFIXES, ".mtx"}:
        raise InputError("The new model needs a file: add -o with .mps, .lp or .mtx.")
    matrix = read_matrix(file, options)
    vet_outputs(matrix, output)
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

    # All outputs describe the new model, so it is stated as each of them can hold it.
    handover = Handover.of(found, output)
    stated, changes = handover.found, handover.notes
    if ".lp" in suffixes:
        stated, more = with_helper_columns(stated)
        changes += more
    for change in changes:
        warnings.warn(f"The new model {change}.", DecompWarning, stacklevel=1)
    bordered = splitting.split(stated, *name_rules(suffixes))
    problem = make_problem(bordered.matrix, form="bordered", **loose)
    result = Result(Status.FEASIBLE, bordered, problem=problem)
    commands = write_result(replace(result, measures=result.scores(bordered)), output)
    print(
        f"{len(found.border_columns)} border columns needed "
        f"{bordered.matrix.rows - stated.matrix.rows} copies. The new model has "
        f"{bordered.matrix.rows} rows, {bordered.matrix.columns} columns, {bordered.blocks} blocks "
        f"and {bordered.border_size} border rows.",
        *commands,
        sep="\n\n",
    )
