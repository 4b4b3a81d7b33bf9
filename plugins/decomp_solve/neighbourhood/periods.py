"""Where in time each column lies: from the names if they say it, and else from the structure."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from decomp_framework import Model
from decomp_toolkit.arrays import Floats, Ints, Mask, entry_rows

_NUMBER = re.compile(r"\d{4}[-_]\d\d[-_]\d\d(?:[T_ ]\d\d(?:[:_]\d\d){0,2})?|\d+")
"""A date with its time of day counts as one."""
_PLACES = (-1, 0, -2, 1, -3, 2)
"""Which number of a name may be its period, in the order of habit."""
_LEAST_PERIODS = 4
_LEAST_STEP_SHARE = 1 / 3
"""Of the rows that span several periods, so many must link one period to the next."""
_TIMELESS_LENGTH = 100
"""A column in more rows, such as a capacity, belongs to no period."""
LONGEST_ROW = 1000
"""A longer row, such as a yearly cap, says nothing about periods."""
_SHORT_ROW = 6
_LEAST_PIECE = 0.02
"""A connected piece with a smaller share of the columns is not worth an order within it."""
_LEAST_PIECE_COLUMNS = 8
_RESIDUAL = 5e-5
"""Of the eigenvector. The work grows as one over its root."""
_MOST_RESTARTS = 60


class Timeline:
    """The columns' places from 0 to 1, such that the integer ones are spread evenly.

    >>> Timeline(np.array([3, 3, 7, 9, np.nan]), np.array([1, 1, 1, 1, 0], bool)).places.tolist()
    [0.25, 0.25, 0.625, 0.875, nan]
    """

    def __init__(self, times: Floats, integer: Mask) -> None:
        self.timeless: Mask = np.isnan(times)
        marks = np.sort(times[integer & ~self.timeless])
        ranks = np.searchsorted(marks, times, "left") + np.searchsorted(marks, times, "right")
        self.places: Floats = np.where(self.timeless, np.nan, ranks / max(2 * len(marks), 1))
        self.periods = len(np.unique(marks))
        """How many places the integer columns have."""


def time_order(model: Model, names: Sequence[str]) -> Floats:
    """For each column a number that grows with its period, or NaN if it belongs to none.

    A model without periods still gets an order, in which linked columns are near each other.
    """
    is_timed = np.bincount(model.coefficients.indices, minlength=len(names)) <= _TIMELESS_LENGTH
    pattern = sp.csr_array(model.coefficients[:, np.flatnonzero(is_timed)] != 0, dtype=float)
    lengths = np.diff(pattern.indptr)
    pattern = pattern[np.flatnonzero((lengths > 1) & (lengths <= LONGEST_ROW))]
    times = np.full(len(names), np.nan)
    if pattern.nnz:
        named = _named_periods(pattern, [names[at] for at in np.flatnonzero(is_timed).tolist()])
        times[is_timed] = _spectral_order(pattern) if named is None else named
    return times


def _named_periods(pattern: sp.csr_array, names: list[str]) -> Floats | None:
    """Time is the index along which rows lead from each value to the next."""
    numbers = [_NUMBER.findall(name) for name in names]
    best, best_share = None, _LEAST_STEP_SHARE
    for place in _PLACES:
        needed = max(place + 1, -place)
        labels = ["0" + each[place].lstrip("0") if len(each) >= needed else "" for each in numbers]
        distinct = sorted({*labels} - {""}, key=lambda label: (len(label), label))
        if not _LEAST_PERIODS <= len(distinct) <= len(names) / 2:
            continue
        ranks = {label: float(rank) for rank, label in enumerate(distinct)}
        periods = np.array([ranks.get(label, np.nan) for label in labels])
        first = np.fmin.reduceat(periods[pattern.indices], pattern.indptr[:-1])
        spans = np.fmax.reduceat(periods[pattern.indices], pattern.indptr[:-1]) - first
        is_chain = len(np.unique(first[spans == 1])) > len(distinct) / 2
        share = (spans == 1).sum() / max((spans > 0).sum(), 1)
        if is_chain and share > best_share and np.isnan(periods).mean() < 0.5:
            best, best_share = periods, share
    return best


def _spectral_order(pattern: sp.csr_array) -> Floats:
    """The connected pieces, such as representative weeks, in turn, and each by Fiedler's vector."""
    weights = _entry_weights(pattern)
    pieces = connected_pieces(pattern)
    sizes, times = np.bincount(pieces), pieces.astype(float)
    least = max(_LEAST_PIECE * len(pieces), _LEAST_PIECE_COLUMNS)
    for piece in np.flatnonzero(sizes >= least):
        columns = np.flatnonzero(pieces == piece)
        part = weights[:, columns]
        vector = _fiedler_vector(part[np.flatnonzero(np.diff(part.indptr))])
        # An eigenvector has no direction, but modelling tools write earlier periods first.
        if np.mean(np.diff(vector) > 0) < np.mean(np.diff(vector) < 0):
            vector = -vector
        times[columns] += np.argsort(np.argsort(vector)) / len(columns)
    return np.where(sizes[pieces] > 1, times, np.nan)


def _graph(entries: sp.csr_array) -> sp.csr_array:
    """The columns and then the rows as vertices, with an edge for each entry in one direction."""
    height, width = entries.shape
    starts = np.r_[np.zeros(width, entries.indptr.dtype), entries.indptr]
    return sp.csr_array((entries.data, entries.indices, starts), (width + height,) * 2)


def connected_pieces(pattern: sp.csr_array) -> Ints:
    """For each column, the number of its piece."""
    return np.asarray(connected_components(_graph(pattern), directed=False)[1][: pattern.shape[1]])


def _entry_weights(pattern: sp.csr_array) -> sp.csr_array:
    """How strongly each entry ties its column to its row. Each column's weights sum to at most 1.

    A long row counts as far as it joins what the short rows leave apart. So a balance over all
    units counts fully, and a minimum up time, which runs along one unit, hardly at all.
    """
    lengths, rows = np.diff(pattern.indptr), entry_rows(pattern)
    pieces = connected_pieces(pattern[np.flatnonzero(lengths <= _SHORT_ROW)])
    joined = sp.csr_array((pattern.data, (rows, pieces[pattern.indices])))
    novelty = (np.diff(joined.indptr) - 1) / (lengths - 1)
    weights = pattern.copy()
    weights.data = np.clip(np.maximum(novelty, (_SHORT_ROW / lengths) ** 4), 0.0, 1.0)[rows]
    weights.data /= np.maximum(np.bincount(weights.indices, weights.data), 1.0)[weights.indices]
    return weights


def _fiedler_vector(weights: sp.csr_array) -> Floats:
    """The x that varies least within the rows (Fiedler, 1973; Barnard, Pothen and Simon, 1995).

    With the sums R of the rows' weights and C of the columns', x = C^-½ v for the eigenvector v
    of BᵀB with the second largest eigenvalue, where B = R^-½ W C^-½.
    """
    width, roots = weights.shape[1], np.sqrt(weights.sum(axis=0))
    b = sp.csr_array(weights.multiply(weights.sum(axis=1)[:, None] ** -0.5).multiply(1 / roots))
    transposed, constant = b.T.tocsr(), roots / np.linalg.norm(roots)

    def product(vector: Floats) -> Floats:
        return np.asarray(transposed @ (b @ vector) - (constant * vector).sum() * constant)

    # Over a long horizon the iteration only smooths its start, the distance from one end.
    graph = _graph(weights.power(-1.0))
    end = dijkstra(graph, directed=False, indices=0)[:width].argmax()
    distances: Floats = dijkstra(graph, directed=False, indices=end)[:width]
    start = roots * np.cos(np.pi * np.argsort(np.argsort(distances)) / width)
    operator = LinearOperator((width, width), product, dtype=float)
    try:
        _, vectors = eigsh(operator, 1, which="LA", v0=start, tol=_RESIDUAL, maxiter=_MOST_RESTARTS)
    except ArpackError:
        return distances
    return np.asarray(vectors[:, 0] / roots)
