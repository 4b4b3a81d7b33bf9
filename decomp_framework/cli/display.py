"""A result as people read it in a terminal."""

from __future__ import annotations

import numpy as np
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..data.decomposition import BORDER, Decomposition
from ..data.matrix import Matrix
from ..extend.problem import Problem
from ..extend.result import Result, Status, trial_bound
from ..toolkit.text import counted, printable

_WIDTH, _HEIGHT = 48, 18
_LISTED_BLOCKS = 8
_COLOURS = ("blue", "cyan")
_BORDER_COLOUR = "yellow"
# The bit of each dot of a Braille character, which is two dots wide and four high.
_DOTS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])


def console() -> Console:
    """Markup and emoji codes are off, so that names from a file stay text."""
    return Console(markup=False, emoji=False, highlight=False)


def headline(matrix: Matrix) -> str:
    """A matrix's name and size."""
    name = printable(matrix.name)
    return f"{name}: {matrix.rows:,} rows, {matrix.columns:,} columns, {matrix.nonzeros:,} nonzeros"


def sketch(decomposition: Decomposition, *, unicode: bool = True) -> list[Text]:
    """The permuted matrix in Braille dots, or in `#` where the terminal has none."""
    matrix = decomposition.matrix
    height, width = min(_HEIGHT, -(-matrix.rows // 4)), min(_WIDTH, -(-matrix.columns // 2))
    rows, columns = matrix.entries()
    y = np.argsort(decomposition.row_permutation)[rows] * (4 * height) // matrix.rows
    x = np.argsort(decomposition.column_permutation)[columns] * (2 * width) // matrix.columns
    dots = np.zeros((4 * height, 2 * width), dtype=bool)
    dots[y, x] = True
    codes = (dots.reshape(height, 4, width, 2) * _DOTS[None, :, None, :]).sum(axis=(1, 3))
    owners = np.full((height, width), BORDER)
    labels = np.minimum(decomposition.row_blocks[rows], decomposition.column_blocks[columns])
    inside = labels != BORDER
    owners[y[inside] // 4, x[inside] // 2] = labels[inside]
    lines = []
    for line_codes, line_owners in zip(codes.tolist(), owners.tolist(), strict=True):
        line = Text()
        for code, owner in zip(line_codes, line_owners, strict=True):
            mark = " " if not code else chr(0x2800 + code) if unicode else "#"
            line.append(mark, _BORDER_COLOUR if owner == BORDER else _COLOURS[owner % 2])
        lines.append(line)
    return lines


def show_result(result: Result) -> None:
    """Print the answer in words, and then the sketch, the sizes and the status."""
    out, problem, found = console(), result.problem, result.decomposition
    if problem:
        out.print(headline(problem.matrix), style="bold", soft_wrap=True)
    if result.message:
        out.print(result.message, soft_wrap=True)
    if problem and found:
        _show_blocks(out, problem, found)
        if "verdict" not in result.details:  # a purpose does not go by the pattern's measures
            _show_measures(out, result, found)
    if result.alternatives:
        out.print(_alternatives(result))
    out.print(_status(result), soft_wrap=True)


def _show_blocks(out: Console, problem: Problem, found: Decomposition) -> None:
    from rich.panel import Panel

    form = f"symmetric {problem.form}" if problem.symmetric else problem.form
    blocks = counted(found.blocks, "block")
    out.print(f"{blocks} in {form} form, border {found.border_size:,}", style="bold")
    lines = sketch(found, unicode=out.encoding.startswith("utf"))
    out.print(Panel(Text("\n").join(lines), expand=False, border_style="dim", padding=0))
    out.print(_sizes(found))


def _show_measures(out: Console, result: Result, found: Decomposition) -> None:
    if found.blocks > 2 and result.neighbour_links:
        out.print(
            "Border rows and columns that join only neighbouring blocks: "
            f"{result.neighbour_links:,} of {found.border_size:,}"
        )
    out.print("Scores of the shape, from 0 to 1; higher is better:")
    scores = Table.grid(padding=(0, 2))
    for name, value in result.measures.items():
        scores.add_row(name, f"{value:.4f}")
    out.print(scores)


def _sizes(found: Decomposition) -> Table:
    table = Table(box=None, pad_edge=False)
    for heading in ("block", "rows", "columns"):
        table.add_column(heading, justify="right")
    sides = found.rows_per_block, found.columns_per_block
    listed = found.blocks if found.blocks <= _LISTED_BLOCKS + 1 else _LISTED_BLOCKS
    for block in range(listed):
        table.add_row(str(block), *(f"{sizes[block]:,}" for sizes in sides))
    if listed < found.blocks:
        spans = (f"{sizes[listed:].min():,} to {sizes[listed:].max():,}" for sizes in sides)
        table.add_row(f"{found.blocks - listed:,} more", *spans)
    table.add_row("border", f"{len(found.border_rows):,}", f"{len(found.border_columns):,}")
    return table


def _alternatives(result: Result) -> Table:
    assert result.problem
    measure = result.problem.measure
    table = Table(box=None, pad_edge=False)
    bounds = [trial_bound(result, rank + 1) for rank in range(len(result.alternatives))]
    headings = "alternative", "blocks", "border rows", "border columns", measure.name
    for heading in (*headings, *["objective bound"] * any(bound is not None for bound in bounds)):
        table.add_column(heading, justify="right")
    for rank, (other, bound) in enumerate(zip(result.alternatives, bounds, strict=True), 1):
        counts = (rank, other.blocks, len(other.border_rows), len(other.border_columns))
        proved = [] if bound is None else [f"{bound:.8g}"]
        table.add_row(*(f"{count:,}" for count in counts), f"{measure(other):.4f}", *proved)
    return table


def _status(result: Result) -> str:
    """About the decomposition, in words that cannot be taken for the model's status."""
    text = {
        Status.OPTIMAL: "The decomposition is verified, and no smaller border exists",
        Status.FEASIBLE: "The decomposition is verified",
        Status.INFEASIBLE: "No such decomposition exists",
        Status.NOT_FOUND: "No decomposition was found",
    }[result.status]
    if result.lower_bound and result.status in (Status.FEASIBLE, Status.NOT_FOUND):
        text += f"; any border has at least {result.lower_bound:,} rows and columns"
    if result.stopped:
        text += f"; stopped early ({result.stopped})"
    return f"{text}." + (f" {result.seconds:.1f} s." if result.seconds else "")
