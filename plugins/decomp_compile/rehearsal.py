"""Warm-ups that need no hook: each method, refiner and purpose runs on a tiny model."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from decomp_framework import (
    Component,
    Decomposer,
    InputError,
    Matrix,
    Model,
    Purpose,
    Refiner,
    decompose,
    registry,
)
from decomp_framework.toolkit.warming import WarmUp

_SECONDS = 10


def rehearsals() -> Iterator[WarmUp]:
    """Runs that reach the compiled code of every component that can run here."""
    for part in registry().all(Component):
        for settings in () if part.unavailable() else _settings_for(part):
            yield registry().origin(part), partial(_rehearse, settings)


def _settings_for(part: Component) -> list[dict[str, Any]]:
    if isinstance(part, Decomposer):
        # Unrefined, an exact method is not handed a proof before it starts.
        return [{"method": part.name, "blocks": 2, "refine": "none"}]
    if isinstance(part, Refiner):
        return [{"refine": part.name, "blocks": blocks} for blocks in (2, None)]
    return [{"purpose": part.name}] if isinstance(part, Purpose) else []


def _rehearse(settings: dict[str, Any]) -> None:
    with suppress(InputError):  # not every component takes this model, or these settings
        decompose(_sample(), threads=1, time_limit=_SECONDS, **settings)


def _sample() -> Matrix:
    """Two depots, which must be open to serve any of three customers."""
    serving = np.hstack([np.tile(np.eye(3), 2), np.zeros((3, 2))])
    opening = np.hstack([np.eye(6), -np.repeat(np.eye(2), 3, axis=0)])
    lower, upper = np.repeat([[1, -np.inf], [1, 0]], [3, 6], axis=1)
    columns = np.arange(8.0)
    model = Model(1 + columns**2 % 5, lower, upper, np.zeros(8), np.ones(8), columns >= 6)
    return Matrix(np.vstack([serving, opening]), model=model)
