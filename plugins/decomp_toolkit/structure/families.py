"""Families of rows and columns: by name, and by what they look like when names say nothing."""

from __future__ import annotations

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from decomp_framework import Matrix

from .names import name_families

__all__ = [
    "Families",
    "copies_of",
    "families_of",
    "over_neighbours",
    "pattern_colours",
    "scattered",
]

Indices = NDArray[np.int32]

_LINES_PER_NAME = 3


class Families(NamedTuple):
    """Ways to group a matrix's lines. No family has both rows and columns.

    A grouping gives each line, rows first, the number of its family.
    """

    patterns: list[str]
    """The names without their indices, such as `demand_*`."""
    by_name: Indices
    """Each line's place in `patterns`."""
    groupings: list[Indices]
    """The distinct groupings by name and type, which reflect how the model was written."""
    by_length: Indices
    """Worth searching, but no evidence: lines of equal length often have nothing in common."""


_known: WeakKeyDictionary[Matrix, Families] = WeakKeyDictionary()


def families_of(matrix: Matrix) -> Families:
    """The families of a matrix, computed once for as long as it lives.

    >>> first, second, third = families_of(Matrix([[1, 1], [1, 1], [2, -3]])).groupings[0][:3]
    >>> bool(first == second != third)
    True
    """
    if matrix not in _known:
        _known[matrix] = _classify(matrix)
    return _known[matrix]


def scattered(values: NDArray[Any]) -> NDArray[np.uint64]:
    """A hash of each value, such that sums of hashes rarely collide (SplitMix64's finaliser)."""
    mixed: NDArray[np.uint64] = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return mixed ^ (mixed >> np.uint64(31))


def over_neighbours(matrix: Matrix, combine: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
    """For each line, rows first, the values of the lines it crosses combined; 0 if empty."""
    starts, neighbours = matrix.adjacency()
    return _per_line(starts, combine, values[neighbours])


def pattern_colours(matrix: Matrix, inside: NDArray[np.bool_], steps: int) -> NDArray[np.uint64]:
    """For each line, a hash of the pattern that it reaches in so many steps (colour refinement).

    Only the lines marked `inside` count, rows first. The others get 0.
    """
    colours = scattered(np.arange(len(inside)) < matrix.rows) * inside
    for _ in range(steps):
        colours = scattered(scattered(colours) + over_neighbours(matrix, np.add, colours)) * inside
    return colours


def copies_of(*traits: NDArray[Any]) -> NDArray[np.intp]:
    """For each item, how many agree with it in all these whole numbers, itself included.

    >>> copies_of(np.array([3, 3, 3]), np.array([5, 4, 5])).tolist()
    [2, 1, 2]
    """
    classes = _classes(*traits)
    return np.bincount(classes)[classes]


def _per_line(starts: Indices, combine: np.ufunc, values: NDArray[Any]) -> NDArray[Any]:
    combined = np.zeros(len(starts) - 1, dtype=values.dtype)
    filled = np.flatnonzero(np.diff(starts))
    combined[filled] = combine.reduceat(values, starts[filled])
    return combined


def _classes(*traits: NDArray[Any]) -> Indices:
    key = np.zeros(len(traits[0]), dtype=np.uint64)
    for trait in traits:
        key = scattered(key + trait.astype(np.uint64))
    return np.unique(key, return_inverse=True)[1].astype(np.int32)


def _kinds(matrix: Matrix) -> NDArray[np.int64]:
    """Rows: the sense. Columns: continuous, integer or binary. All different, and below 8."""
    model = matrix.model
    if model is None:
        return np.repeat([0, 5], matrix.shape)
    sense = 1 * np.isfinite(model.row_lower) + 2 * np.isfinite(model.row_upper)
    rows, columns = sense + (model.row_lower == model.row_upper), 5 + model.integer + model.binary
    return np.concatenate([rows, columns])


def _types(matrix: Matrix) -> Indices:
    """A line's kind; for a row also which of 1, −1, other positive and other negative it has on
    which kinds of column. Columns go by the sign of their cost, or without one as rows do."""
    kinds = _kinds(matrix)
    starts, neighbours = matrix.adjacency()
    values = np.r_[matrix.csr.data, matrix.csc.data].real
    shapes = 4 * kinds[neighbours] + 2 * (values < 0) + (np.abs(values) == 1)
    coefficients = _per_line(starts, np.bitwise_or, 1 << shapes)
    if matrix.model:
        coefficients[matrix.rows :] = np.sign(matrix.model.objective)
    return _classes(kinds, coefficients)


def _classify(matrix: Matrix) -> Families:
    row_patterns, row_families = name_families(matrix.row_names)
    column_patterns, column_families = name_families(matrix.column_names)
    patterns = row_patterns + column_patterns
    by_name = np.r_[row_families, column_families + len(row_patterns)]
    by_type, lengths = _types(matrix), np.r_[matrix.row_lengths, matrix.column_lengths]
    company = over_neighbours(matrix, np.bitwise_or, 1 << (by_type.astype(np.int64) % 63))
    groupings = [by_type, _classes(by_type, company)]
    if 2 < len(patterns) <= len(by_name) / _LINES_PER_NAME:
        groupings.insert(0, by_name)
    distinct: list[Indices] = []
    for grouping in groupings:
        if not any(_same(grouping, earlier) for earlier in distinct):
            distinct.append(grouping)
    return Families(patterns, by_name, distinct, _classes(by_type, lengths))


def _same(first: Indices, second: Indices) -> bool:
    return bool(first.max() == second.max() == _classes(first, second).max())
