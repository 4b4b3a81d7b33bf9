"""Entry point of `decomp generate`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from decomp_framework import hookimpl


@hookimpl
def decomp_commands() -> list[Callable[..., None]]:
    return [generate]


def generate(
    family: Annotated[
        str,
        Argument(
            metavar="FAMILY",
            help="planted, flow, commitment, bin-packing, assignment or two-stage.",
        ),
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="An .mps, .lp or .mtx file.")
    ],
    blocks: Annotated[
        int | None,
        Option("--blocks", "-k", metavar="K", help="Blocks to plant; default 6, or enough bins."),
    ] = None,
    size: Annotated[
        int,
        Option(
            metavar="N", help="A block's rows; or the nodes, periods, items, jobs or customers."
        ),
    ] = 24,
    border_rows: Annotated[
        int | None, Option(metavar="N", help="Linking rows of `planted`; default size / 6.")
    ] = None,
    border_columns: Annotated[
        int | None, Option(metavar="N", help="Linking columns of `planted`; default size / 8.")
    ] = None,
    scramble_names: Annotated[
        bool, Option("--scramble-names", help="Names that give nothing away.")
    ] = False,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same model.")] = 0,
    answer: Annotated[
        Path | None, Option(metavar="FILE", help="Also write the planted decomposition.")
    ] = None,
) -> None:
    """Write a shuffled model with a known structure."""
    from decomp_framework import Result, Status, make_problem
    from decomp_framework.toolkit.files import write_matrix, writer_for
    from decomp_framework.toolkit.text import counted

    from .families import planted_model

    if answer:
        writer_for(answer)
    planted = planted_model(
        family,
        blocks,
        size,
        border_rows=border_rows,
        border_columns=border_columns,
        scramble_names=scramble_names,
        seed=seed,
    )
    matrix = planted.matrix
    write_matrix(matrix, output)
    if answer:
        problem = make_problem(matrix, planted.blocks, load="loose")
        Result(Status.FEASIBLE, planted, problem=problem).write(answer)
    print(
        f"{output}: {matrix.rows:,} rows, {matrix.columns:,} columns, {matrix.nonzeros:,} "
        f"nonzeros; {counted(planted.blocks, 'block')} linked by "
        f"{counted(len(planted.border_rows), 'row')} and "
        f"{counted(len(planted.border_columns), 'column')}."
    )
