"""The component. Gurobi itself loads on first use."""

from functools import partial

from decomp_framework import Backend, Capability, Model, Solver
from decomp_toolkit.engines.extras import lacking


class Gurobi(Backend):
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

    def unavailable(self) -> str | None:
        return lacking("gurobipy", "13", extra="gurobi")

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

        from .engine import GurobiEngine

        make_engine = partial(GurobiEngine, repeated=repeated, precise=precise, seed=seed)
        return EngineSolver(model, self, make_engine, relaxed=relaxed)
