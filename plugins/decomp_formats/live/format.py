"""The kinds of model in memory. Readers load on first use."""

from __future__ import annotations

import sys

from decomp_framework import (
    Format,
    Matrix,
)

from .releases import reading_from


def _is_instance(live: object, module: str, *names: str) -> bool:
    """`isinstance` without an import: a module that is not loaded has no instances."""
    kinds = (getattr(sys.modules.get(module), name, None) for name in names)
    return any(isinstance(kind, type) and isinstance(live, kind) for kind in kinds)


class Pyomo(Format):
    """A Pyomo model or block in memory."""

    name = "pyomo"

    def convert(self, live: object) -> Matrix | None:
        if not _is_instance(live, "pyomo.core.base.block", "BlockData"):
            return None
        from .pyomo_reader import from_pyomo

        with reading_from("pyomo"):
            return from_pyomo(live)


class Highs(Format):
    """A HiGHS solver, model or LP in memory."""

    name = "highs"

    def convert(self, live: object) -> Matrix | None:
        if not _is_instance(live, "highspy", "Highs", "HighsModel", "HighsLp"):
            return None
        from .highs_reader import from_highs

        with reading_from("highspy"):
            return from_highs(live)


class Gurobipy(Format):
    """A gurobipy model in memory."""

    name = "gurobipy"

    def convert(self, live: object) -> Matrix | None:
        if not _is_instance(live, "gurobipy", "Model"):
            return None
        from .gurobipy_reader import from_gurobipy

        with reading_from("gurobipy"):
            return from_gurobipy(live)


class Pulp(Format):
    """A PuLP problem in memory."""

    name = "pulp"

    def convert(self, live: object) -> Matrix | None:
        if not _is_instance(live, "pulp", "LpProblem"):
            return None
        from .pulp_reader import from_pulp

        with reading_from("pulp"):
            return from_pulp(live)


class Pyscipopt(Format):
    """A PySCIPOpt model in memory."""

    name = "pyscipopt"

    def convert(self, live: object) -> Matrix | None:
        if not _is_instance(live, "pyscipopt", "Model"):
            return None
        from .pyscipopt_reader import from_pyscipopt

        with reading_from("pyscipopt"):
            return from_pyscipopt(live)


class Linopy(Format):
    """A linopy model in memory."""

    name = "linopy"

    def convert(self, live: object) -> Matrix | None:
        if not _is_instance(live, "linopy", "Model"):
            return None
        from .linopy_reader import from_linopy

        with reading_from("linopy"):
            return from_linopy(live)


ALL = (Pyomo, Highs, Gurobipy, Pulp, Pyscipopt, Linopy)
