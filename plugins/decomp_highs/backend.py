"""The component. HiGHS itself loads on first use."""

from functools import partial
from typing import Any

from decomp_framework import Capability, Model, Solver
from decomp_toolkit.engines.options import LibraryBackend

_RESERVED = {
    "time_limit": "--time-limit",
    "threads": "--threads",
    "mip_rel_gap": "--gap",
    "mip_abs_gap": "--absolute-gap",
    "random_seed": "--seed",
    "mip_max_nodes": "",
    "objective_bound": "",
    "objective_target": "",
    "solve_relaxation": "",
    "infinite_bound": "",
    "infinite_cost": "",
}


class Highs(LibraryBackend):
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
    reserved = _RESERVED

    def option_names(self) -> list[str]:
        import highspy

        return [name for name in dir(highspy.HighsOptions) if not name.startswith("_")]

    def option_type(self, name: str) -> type | None:
        import highspy

        from .library import new_highs

        status, value = new_highs().getOptionValue(name)
        return type(value) if status == highspy.HighsStatus.kOk else None

    def accepts(self, name: str, value: Any) -> bool:
        import highspy

        from .library import new_highs

        try:
            return bool(new_highs().setOptionValue(name, value) != highspy.HighsStatus.kError)
        except TypeError:  # an integer that is too large
            return False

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

        make_engine = partial(
            HighsEngine, repeated=repeated, precise=precise, seed=seed, options=self.library_options
        )
        return EngineSolver(model, self, make_engine, relaxed=relaxed)
