"""Mt-KaHyPar (Gottesbüren, Heuer, Maas, Sanders and Schlag)."""

from numpy.typing import ArrayLike

from decomp_framework import Context, Hypergraph, Partitioner

from .native import run_mtkahypar
from .requests import hypergraph_request

# Only its deterministic algorithms repeat an answer: the default preset does not, even on one
# thread. The built-in deterministic preset has no recursive mode and no seed, so this is our own.
_PRESET = {
    "preset-type": "deterministic",
    "deterministic": "true",
    "maxnet-ignore": 1000,
    "maxnet-removal-factor": 0.01,
    "smallest-maxnet-threshold": 50000,
    "p-enable-community-detection": "true",
    "p-louvain-edge-weight-function": "hybrid",
    "p-louvain-low-memory-contraction": "true",
    "p-louvain-min-vertex-move-fraction": 0.01,
    "p-max-louvain-pass-iterations": 5,
    "p-num-sub-rounds": 16,
    "c-type": "deterministic_multilevel_coarsener",
    "c-s": 1,
    "c-t": 80,
    "c-min-shrink-factor": 1.01,
    "c-max-shrink-factor": 2.5,
    "c-num-sub-rounds": 3,
    "c-rating-score": "heavy_edge",
    "c-rating-heavy-node-penalty": "no_penalty",
    "c-rating-acceptance-criterion": "best_prefer_unmatched",
    "i-mode": "rb",
    "i-use-adaptive-ip-runs": "false",
    "i-fm-refinement-rounds": 3,
    "i-r-lp-type": "deterministic",
    "i-r-fm-type": "do_nothing",
    "i-r-rebalancer-type": "deterministic",
    "r-jet-type": "deterministic",
    "r-lp-type": "do_nothing",
    "r-fm-type": "do_nothing",
    "r-flow-algo": "do_nothing",
    "r-rebalancer-type": "deterministic",
}
_INITIAL_RUNS = {"fast": 1, "normal": 2, "thorough": 20}
_JET_ROUNDS = {"fast": 1, "normal": 1, "thorough": 3}


class MtKaHyPar(Partitioner):
    """Multilevel hypergraph partitioning with Mt-KaHyPar: the default."""

    name = "mtkahypar"
    is_default = True
    requires = ("mtkahypar",)

    def partition(
        self, graph: Hypergraph, parts: int, *, imbalance: float, seed: int, context: Context
    ) -> ArrayLike:
        settings = context.settings
        preset = _PRESET | {
            "mode": "rb" if settings.mode == "recursive" else "direct",
            "i-runs": _INITIAL_RUNS[settings.effort],
            "r-jet-dynamic-rounds": _JET_ROUNDS[settings.effort],
        }
        request = hypergraph_request(graph, parts, imbalance, seed)
        return context.isolated(run_mtkahypar, request, preset)
