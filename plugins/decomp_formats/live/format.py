"""The kinds of model in memory. Readers load on first use."""

from __future__ import annotations

import sys

from decomp_framework import (
    Format,
    Matrix,
)


def _is_instance(live: object, module: str, *names: str) -> bool:
    """`isinstance` without an import: a module that is not loaded has no instances."""
    loaded = sys.modules.get(module)
    return bool(loaded) and isinstance(live, tuple(getattr(loaded, name) for name in names))


class Pyomo(Format):
    """A Pyomo model or block in memory."""

    name = "pyomo"

    def convert(self, live: object) -> Matrix | None:
        if not _is_instance(live, "pyomo.core.base.block", "BlockData"):
            return None
        from .pyomo_reader import from_pyomo

        return from_pyomo(live)


class Highs(Format):
    """A HiGHS solver, model or LP in memory."""

    name = "highs"

    def convert(self, live: object) -> Matrix | None:
        if not _is_instance(live, "highspy", "Highs", "HighsModel", "HighsLp"):
            return None
        from .highs_reader import from_highs

        return from_highs(live)


ALL = (Pyomo, Highs)
