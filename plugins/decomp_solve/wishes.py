"""What the user asks of a solve, beside the settings that every command has."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from decomp_framework import InputError

from .answer import Answer
from .gaps import Gap

_MIP_GAP = 1e-4
_LP_GAP = 1e-6


@dataclass(frozen=True, kw_only=True)
class Wishes:
    """The keywords of `solve`."""

    start: Any = None
    gap: float | None = None
    absolute_gap: float | None = None
    duals: bool | None = None
    vertex: bool = False
    strategies: Iterable[str] | str | None = None
    solver_options: Mapping[str, object] | None = None
    progress: bool = False
    log: str | os.PathLike[str] | None = None
    callback: Callable[[Answer], object] | None = None
    outputs: Sequence[Path] = ()
    """The command's files, which get each better solution during the run."""

    def __post_init__(self) -> None:
        if self.gap is not None and not _is_within(self.gap, 1):
            raise InputError(f"--gap must be a number from 0 to 1, not {self.gap!r}.")
        if self.absolute_gap is not None and not _is_within(self.absolute_gap, math.inf):
            raise InputError(f"--absolute-gap must be a number from 0, not {self.absolute_gap!r}.")
        if self.callback is not None and not callable(self.callback):
            raise InputError(f"The callback must be a function, not {self.callback!r}.")
        if not isinstance(self.solver_options, Mapping | None):
            raise InputError("solver_options must map the back end's own names to their values.")

    def gap_for(self, factor: float, *, is_lp: bool) -> Gap:
        """For a minimisation whose values times `factor` are the user's."""
        usual = _LP_GAP if is_lp else _MIP_GAP
        return Gap(usual if self.gap is None else self.gap, (self.absolute_gap or 0) / abs(factor))


def _is_within(value: object, most: float) -> bool:
    return isinstance(value, Real) and 0 <= float(value) <= most and math.isfinite(value)
