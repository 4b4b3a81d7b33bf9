"""The component. SCIP itself loads on first use."""

from typing import Any

from decomp_framework import Capability, Model, Solver
from decomp_toolkit.engines.extras import lacking
from decomp_toolkit.engines.options import LibraryBackend

_RESERVED = {
    "limits/time": "--time-limit",
    "limits/gap": "--gap",
    "limits/absgap": "--absolute-gap",
    "randomization/randomseedshift": "--seed",
    "limits/nodes": "",
    "misc/catchctrlc": "",
}


class Scip(LibraryBackend):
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
    reserved = _RESERVED

    def unavailable(self) -> str | None:
        return lacking("pyscipopt", "6.2", extra="scip")

    def option_names(self) -> list[str]:
        import pyscipopt

        return list(pyscipopt.Model().getParams())

    def option_type(self, name: str) -> type | None:
        import pyscipopt

        value = pyscipopt.Model().getParams().get(name)
        return None if value is None else type(value)

    def accepts(self, name: str, value: Any) -> bool:
        import pyscipopt

        try:
            pyscipopt.Model().setParam(name, value)
        except (ValueError, OverflowError, TypeError):
            return False
        return True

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
                return LpEngine(model, repeated=repeated, precise=precise, seed=seed)
            return MipEngine(
                model, repeated=repeated, precise=precise, seed=seed, options=self.library_options
            )

        return EngineSolver(model, self, make_engine, relaxed=relaxed)
