"""The component. HiGHS itself loads on first use."""

from functools import partial

from decomp_framework import Backend, Capability, Model, Solver


class Highs(Backend):
    """HiGHS, for LPs and MIPs."""

    name = "highs"
    label = "HiGHS"
    is_default = True
    requires = ("highspy",)
    # HiGHS declares a callback for lazy rows, but never calls it. It has semi-continuous columns
    # too, but silently bounds them by 100,000.
    capabilities = frozenset(
        {
            Capability.RAYS,
            Capability.THREADS,
            Capability.INTERIOR_POINT,
            Capability.INCOMING_POINTS,
        }
    )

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

        from .engine import HighsEngine

        make_engine = partial(HighsEngine, repeated=repeated, precise=precise, seed=seed)
        return EngineSolver(model, self, make_engine, relaxed=relaxed)
