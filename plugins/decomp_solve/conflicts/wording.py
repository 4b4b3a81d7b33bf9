"""A conflict or a ray for the terminal, in the model's own names."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from decomp_framework import BORDER, Decomposition, Matrix
from decomp_framework.toolkit.text import counted, printable
from decomp_toolkit.arrays import Floats, Ints
from decomp_toolkit.structure.describing import joined
from decomp_toolkit.structure.names import name_families

from .finding import Conflict
from .formulas import by_family, by_largest_side, formula, numeral
from .subsystems import activity_range, linear_constraints

_LISTED_ROWS = 12
"""More lines would push the headline off the screen."""
_LISTED_COLUMNS = 5
_SAMPLED_NAMES = 2000
_OWN_INDEX_SHARE = 0.8
"""A word names a block if so many of its rows have it, and as many of the other rows do not."""
_WORD = re.compile(r"\d+|[^\W\d_]+")
_RAY_NOISE = 1e-9


def conflict_in_words(matrix: Matrix, conflict: Conflict) -> str:
    """A sentence, and then indented lines with the rows."""
    rows = conflict.rows
    if not len(rows):
        return printable(_on_bounds(matrix))
    place = _place(conflict)
    if len(rows) == 1:
        opening = f"This row{place} cannot hold{_reach(matrix, int(rows[0]))}:"
    else:
        doubt = "" if conflict.is_minimal else ", and perhaps fewer would do"
        opening = f"These {len(rows):,} rows{place} cannot all hold{doubt}:"
    return "\n".join(map(printable, [opening, *(f"  {line}" for line in _listed(matrix, rows))]))


def _on_bounds(matrix: Matrix) -> str:
    assert matrix.model
    model, narrowed = matrix.model, linear_constraints(matrix.model)
    column = int(np.argmax(narrowed.column_lower > narrowed.column_upper))
    lower, upper = (numeral(side[column]) for side in (model.column_lower, model.column_upper))
    kind = "integer" if model.integer[column] else "value"
    name = matrix.column_names[column]
    return f"The column `{name}` has no {kind} from its lower bound {lower} to its upper {upper}."


def _reach(matrix: Matrix, row: int) -> str:
    assert matrix.model
    model = linear_constraints(matrix.model).part([row], np.arange(matrix.columns))
    (least,), (most,) = activity_range(model)
    if most < model.row_lower[0]:
        return f", as its columns' bounds allow at most {numeral(most)}"
    if least > model.row_upper[0]:
        return f", as its columns' bounds give at least {numeral(least)}"
    return "" if model.row_lower[0] > model.row_upper[0] else " in integers"


def _place(conflict: Conflict) -> str:
    if (blocks := conflict.blocks) is None:
        return ""
    labels = np.unique(blocks.row_blocks[conflict.rows]).tolist()
    inner = [block for block in labels if block != BORDER]
    places = ["the border"] * (BORDER in labels)
    if len(inner) == 1:
        places.append(_block_in_words(blocks, inner[0]))
    elif inner:
        places.append(counted(len(inner), "block"))
    return f" of {joined(places)}"


def _block_in_words(blocks: Decomposition, block: int) -> str:
    """Its number means nothing to the model's author, but an index in its names does."""

    def shares(rows: Ints) -> dict[str, float]:
        sample = rows[:: math.ceil(len(rows) / _SAMPLED_NAMES) or 1].tolist()
        names = (blocks.matrix.row_names[row] for row in sample)
        counts = Counter(word for name in names for word in dict.fromkeys(_WORD.findall(name)))
        return {word: count / len(sample) for word, count in counts.items()}

    inside = shares(blocks.rows_of(block))
    outside = shares(np.flatnonzero(blocks.row_blocks != block))
    own = [
        word
        for word, share in inside.items()
        if min(share, 1 - outside.get(word, 0)) >= _OWN_INDEX_SHARE
    ]
    if not own or blocks.rows_per_block[block] == 1:
        return f"block {block}"
    return f"block {block} (the names with {joined([f'`{word}`' for word in own[:2]])})"


def _listed(matrix: Matrix, rows: Ints) -> list[str]:
    """All rows if they are few. Otherwise the one with the largest side in each family."""
    if len(rows) <= _LISTED_ROWS:
        return [f"{matrix.row_names[row]}: {formula(matrix, row)}" for row in rows.tolist()]
    families, names, lines = by_family(matrix, rows), matrix.row_names, []
    for members in families[:_LISTED_ROWS]:
        row = int(by_largest_side(matrix, members)[0])
        lines.append(f"{names[row]}: {formula(matrix, row)}")
        if len(members) > 1:
            span = f"from {names[members.min()]} to {names[members.max()]}"
            lines[-1] += f"  (one of {len(members):,}, {span})"
    if unlisted := sum(map(len, families[_LISTED_ROWS:])):
        lines.append(f"and {counted(unlisted, 'other row')}")
    return lines


def ray_by_name(matrix: Matrix, ray: Floats) -> dict[str, float]:
    """The columns that move, as `Answer.ray` has them. The largest step is ±1."""
    ray = ray[: matrix.columns]
    largest = abs(ray).max(initial=0)
    moving = np.flatnonzero(abs(ray) > _RAY_NOISE * largest).tolist()
    return {matrix.column_names[column]: float(ray[column] / largest) for column in moving}


def ray_in_words(matrix: Matrix, ray: Floats) -> str:
    """One sentence on the columns that no bound or row holds back."""
    steps = ray_by_name(matrix, ray)
    rising = [name for name, step in steps.items() if step > 0]
    falling = [name for name, step in steps.items() if step < 0]
    moves = [
        f"{_columns_in_words(names)} {verb}{'s' * (len(names) == 1)}"
        for names, verb in ((rising, "rise"), (falling, "fall"))
        if names
    ]
    if not moves:
        return ""
    return printable(f"The objective improves without end as {', and '.join(moves)}.")


def _columns_in_words(names: Sequence[str]) -> str:
    if len(names) <= _LISTED_COLUMNS:
        return joined([f"`{name}`" for name in names])
    patterns, families = name_families(names)
    _, firsts, sizes = np.unique(families, return_index=True, return_counts=True)
    phrases = [
        f"`{names[first]}`" if size == 1 else f"{size:,} columns `{pattern}`"
        for pattern, first, size in zip(patterns[:_LISTED_COLUMNS], firsts, sizes, strict=False)
    ]
    if others := int(sizes[_LISTED_COLUMNS:].sum()):
        phrases.append(counted(others, "other column"))
    return joined(phrases)
