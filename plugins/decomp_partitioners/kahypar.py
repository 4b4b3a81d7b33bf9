"""KaHyPar (Schlag, Heuer, Gottesbüren, Akhremtsev, Schulz and Sanders). The library is GPL-3."""

from numpy.typing import ArrayLike

from decomp_framework import Context, Hypergraph, Partitioner

from .native import run_kahypar
from .requests import hypergraph_request


def _coarsening(prefix: str, vertices_per_part: int) -> dict[str, object]:
    keys = {
        "type": "ml_style",
        "s": 1,
        "t": vertices_per_part,
        "rating-score": "heavy_edge",
        "rating-use-communities": "true",
        "rating-heavy_node_penalty": "no_penalty",
        "rating-acceptance-criterion": "best_prefer_unmatched",
        "fixed-vertex-acceptance-criterion": "fixed_vertex_allowed",
    }
    return {prefix + key: value for key, value in keys.items()}


# The wheel ships no preset. Community detection and flow refinement give most of the quality.
_PRESET = {
    "objective": "cut",
    "seed": 0,
    "vcycles": 0,
    "cmaxnet": 1000,
    "p-detect-communities": "true",
    "p-detect-communities-in-ip": "true",
    "p-reuse-communities": "false",
    "p-louvain-edge-weight": "hybrid",
    "p-max-louvain-pass-iterations": 50,
    "p-min-eps-improvement": 0.0001,
    **_coarsening("c-", 160),
    **_coarsening("i-c-", 150),
    "i-algo": "pool",
    "i-bp-algorithm": "worst_fit",
    "i-r-type": "twoway_fm",
    "i-r-runs": -1,
    "i-r-fm-stop": "simple",
    "i-r-fm-stop-i": 50,
    "r-runs": -1,
    "r-fm-stop": "adaptive_opt",
    "r-fm-stop-alpha": 1,
    "r-fm-stop-i": 350,
    "r-flow-execution-policy": "exponential",
    "r-hfc-size-constraint": "mf-style",
    "r-hfc-scaling": 16,
    "r-hfc-distance-based-piercing": "true",
    "r-hfc-mbc": "true",
}
_MODES = {
    "kway": {"mode": "direct", "i-mode": "recursive", "i-technique": "multi"},
    "recursive": {"mode": "recursive", "i-mode": "direct", "i-technique": "flat"},
}
_INITIAL_RUNS = {"fast": 2, "normal": 8, "thorough": 20}


class KaHyPar(Partitioner):
    """KaHyPar with communities and flows: the smallest cuts, and the slowest."""

    name = "kahypar"
    requires = ("kahypar",)

    def partition(
        self, graph: Hypergraph, parts: int, *, imbalance: float, seed: int, context: Context
    ) -> ArrayLike:
        mode, effort = context.settings.mode, context.settings.effort
        # The refiner must match the mode, even for two parts, or KaHyPar stops to ask.
        refiner = "twoway_fm" if mode == "recursive" else "kway_fm"
        if mode == "kway" and effort != "fast":
            refiner += "_hyperflow_cutter"
        preset = {**_PRESET, **_MODES[mode], "i-runs": _INITIAL_RUNS[effort], "r-type": refiner}
        request = hypergraph_request(graph, parts, imbalance, seed)
        return context.isolated(run_kahypar, request, preset)
