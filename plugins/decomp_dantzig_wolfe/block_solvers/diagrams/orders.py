"""Orders of a block's columns. A diagram is narrow if few rows are open at any one layer."""

from __future__ import annotations

import numpy as np

from decomp_toolkit.arrays import Ints, Mask

_MOST_SPECTRAL = 500
"""With more columns, the dense eigenproblem takes longer than compiling."""


def orders(a: Ints) -> list[Ints]:
    """The modeller's order, which often follows time, and one that the rows suggest; best first."""
    found: list[Ints] = [np.arange(a.shape[1])]
    if len(a) > 1 and 2 < a.shape[1] <= _MOST_SPECTRAL:
        found.append(_spectral(a))
    return sorted(found, key=lambda order: _openness(a[:, order] != 0))


def _openness(pattern: Mask) -> int:
    """The number of layers between each row's first and last column, summed."""
    pattern = pattern[pattern.any(axis=1)]
    return int((pattern.shape[1] - pattern.argmax(axis=1) - pattern[:, ::-1].argmax(axis=1)).sum())


def _spectral(a: Ints) -> Ints:
    """By the Fiedler vector of the columns' graph. Long rows are open anyway, and count little."""
    pattern = (a != 0).astype(float)
    weights = pattern.T @ (pattern / np.maximum(pattern.sum(axis=1, keepdims=True), 1) ** 2)
    weights += 1e-6 * weights.mean()  # so that the graph is connected
    _, vectors = np.linalg.eigh(np.diag(weights.sum(axis=1)) - weights)
    fiedler = vectors[:, 1] * np.sign(vectors[abs(vectors[:, 1]).round(9).argmax(), 1])
    return np.argsort(fiedler.round(9), kind="stable")
