"""A first stage from a relaxed one, such as capacities in units that can be built."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from decomp_framework import Backend
from decomp_toolkit.arrays import Floats, Mask, entry_rows

from .group_lp import with_columns
from .two_stage import TwoStage

_NEGLIGIBLE = 1e-3
"""A smaller fraction is rounded away, as the trace of an interior-point method."""
_MOST_NODES = 200


def rounded_first_stage(stages: TwoStage, x: Floats, backend: Backend) -> Floats | None:
    """The nearest within the master's rows, once each integer column is on its safer side."""
    first, width = stages.master, len(x)
    safer = np.where(_is_safer_above(stages), np.ceil(x - _NEGLIGIBLE), np.floor(x + _NEGLIGIBLE))
    target, units = np.where(first.integer, safer, x), sp.eye_array(width, format="csr")
    held = replace(
        first,
        objective=np.zeros(width),
        row_lower=np.r_[first.row_lower, target],
        row_upper=np.r_[first.row_upper, target],
        coefficients=sp.vstack([first.coefficients, units], format="csr"),
    )
    moves = sp.vstack(
        [sp.csr_array((first.shape[0], 2 * width)), sp.hstack([units, -units])], "csr"
    )
    nearest, prices = with_columns(held, moves, 0.0, np.inf), 1 / np.maximum(abs(target), 1)
    nearest.objective[width:] = np.tile(np.where(first.integer, float(width), prices), 2)
    values = backend.load(nearest).solve(nodes=_MOST_NODES).values
    return (
        None if values is None else np.where(first.integer, values[:width].round(), values[:width])
    )


def _is_safer_above(stages: TwoStage) -> Mask:
    """For each column, whether a fall could break at least as many subproblem rows as a rise."""
    lead = np.zeros(stages.master.shape[1])
    for own, links, touched, *_ in stages.groups:
        sides = np.isfinite(own.row_lower).astype(float) - np.isfinite(own.row_upper)
        lead[touched] += np.bincount(
            links.indices, np.sign(links.data) * sides[entry_rows(links)], len(touched)
        )
    return lead >= 0
