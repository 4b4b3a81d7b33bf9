"""The component. Gurobi itself loads on first use."""

from functools import partial
from typing import Any

from decomp_framework import Capability, Model, Solver
from decomp_toolkit.engines.extras import lacking
from decomp_toolkit.engines.options import LibraryBackend

_RESERVED = {
    "TimeLimit": "--time-limit",
    "Threads": "--threads",
    "MIPGap": "--gap",
    "MIPGapAbs": "--absolute-gap",
    "Seed": "--seed",
    "NodeLimit": "",
    "Cutoff": "",
    "LazyConstraints": "",
}


class Gurobi(LibraryBackend):
    """Gurobi, for LPs and MIPs, also with SOS, indicators and quadratic terms."""

    name = "gurobi"
    label = "Gurobi"
    requires = ("gurobipy",)
    capabilities = frozenset(
        {
            Capability.RAYS,
            Capability.THREADS,
            Capability.INTERIOR_POINT,
            Capability.INCOMING_POINTS,
            Capability.LAZY_ROWS,
            Capability.SEMICONTINUOUS,
            Capability.SOS,
            Capability.INDICATORS,
            Capability.QUADRATIC,
        }
    )
    reserved = _RESERVED

    def unavailable(self) -> str | None:
        return lacking("gurobipy", "13", extra="gurobi")

    def option_names(self) -> list[str]:
        from gurobipy import GRB

        return [name for name in dir(GRB.Param) if not name.startswith("_")]

    def option_type(self, name: str) -> type | None:
        from .licence import own_environment

        with own_environment().scratch_model() as model:
            facts = model.getParamInfo(name)
        return facts[1] if facts else None

    def accepts(self, name: str, value: Any) -> bool:
        import gurobipy

        from .licence import own_environment

        with own_environment().scratch_model() as model:
            _, kind, _, least, most, _ = model.getParamInfo(name)
            try:
                model.setParam(name, value)
            except (gurobipy.GurobiError, OverflowError):
                return False
        return kind is str or least <= value <= most  # Gurobi would clip it in silence

    def load(
        self,
        model: Model,
        *,
        relaxed: bool = False,
        repeated: bool = False,
        precise: bool = False,
        seed: int = 0,
    ) -> Solver:
        from decomp_toolkit.engines import EngineSolver

        from .engine import GurobiEngine, WarmStart

        make_engine = partial(
            GurobiEngine,
            repeated=repeated,
            precise=precise,
            seed=seed,
            options=self.library_options,
            warm_start=WarmStart(),
        )
        return EngineSolver(model, self, make_engine, relaxed=relaxed)
