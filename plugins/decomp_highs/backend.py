"""The component. HiGHS itself loads on first use."""

from decomp_framework import Backend, InputError, Model, Solver


class Highs(Backend):
    """HiGHS, for LPs and MIPs, on one thread for each loaded model."""

    name = "highs"
    label = "HiGHS"
    is_default = True
    requires = ("highspy",)

    def load(
        self,
        model: Model,
        *,
        relaxed: bool = False,
        repeated: bool = False,
        precise: bool = False,
        seed: int = 0,
    ) -> Solver:
        from .solver import HighsSolver

        if model.coefficients is None:
            raise InputError("A model needs its coefficients to be solved.")
        return HighsSolver(model, relaxed=relaxed, repeated=repeated, precise=precise, seed=seed)
