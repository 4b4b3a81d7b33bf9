"""The component. HiGHS itself loads on first use."""

from decomp_framework import Backend, Capability, InputError, Model, Solver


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
        from decomp_toolkit.reductions.relaxing import relaxed_to

        from .solver import HighsSolver

        if model.coefficients is None:
            raise InputError("A model needs its coefficients to be solved.")
        model = relaxed_to(model, self.capabilities, self.label)
        return HighsSolver(model, relaxed=relaxed, repeated=repeated, precise=precise, seed=seed)
