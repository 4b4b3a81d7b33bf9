"""The component. SCIP itself loads on first use."""

from decomp_framework import Backend, Capability, Model, Solver
from decomp_toolkit.engines.extras import lacking


class Scip(Backend):
    """SCIP, for LPs and MIPs, also with SOS, indicators and quadratic terms."""

    name = "scip"
    label = "SCIP"
    requires = ("pyscipopt",)
    # SoPlex, its LP solver, has no interior-point method. Its concurrent solve holds Python's
    # lock, and runs copies of the model that have none of our callbacks.
    capabilities = frozenset(
        {
            Capability.RAYS,
            Capability.INCOMING_POINTS,
            Capability.LAZY_ROWS,
            Capability.SEMICONTINUOUS,
            Capability.SOS,
            Capability.INDICATORS,
            Capability.QUADRATIC,
        }
    )

    def unavailable(self) -> str | None:
        return lacking("pyscipopt", "6.2", extra="scip")

    def load(
        self,
        model: Model,
        *,
        relaxed: bool = False,
        repeated: bool = False,
        precise: bool = False,
        seed: int = 0,
    ) -> Solver:
        from decomp_toolkit.engines import Engine, EngineSolver

        from .lp import LpEngine
        from .mip import MipEngine

        def make_engine(model: Model) -> Engine:
            if model.is_linear and not model.integer.any():
                return LpEngine(model, repeated=repeated, seed=seed)
            return MipEngine(model, repeated=repeated, precise=precise, seed=seed)

        return EngineSolver(model, self, make_engine, relaxed=relaxed)
