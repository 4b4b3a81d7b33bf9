"""The four heuristics with each partitioner."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decomp_framework import Partitioner, decompose, registry
from decomp_generate.families import planted_model
from support import FORMS, assert_feasible, instance, requests

WEIGHTS = {
    "hyperrow": ["unary"],
    "hypercol": ["unary", "prop-size"],
    "hypercolrow": ["unary", "prop-size"],
    "bipartite": ["unary", "aprop-degree"],
}


@pytest.fixture(scope="module", params=["mtkahypar", "kahypar", "metis"])
def partitioner(request):
    if not registry().find(Partitioner, request.param):
        pytest.skip(f"{request.param} has no wheel for this platform")
    return request.param


@pytest.mark.parametrize("method", WEIGHTS)
class TestEachPair:
    @settings(max_examples=12)
    @given(data=st.data())
    def test_answers_are_feasible_and_repeat(self, method, partitioner, data):
        forms = FORMS if method in ("hyperrow", "hypercol") else ("arrowhead",)
        dense, keywords = data.draw(requests(forms=forms))
        if method in ("hyperrow", "hypercol") and keywords["form"] == "arrowhead":
            keywords["max_columns"] = dense.shape[1]  # they put every column in a block
        choices = {
            "weights": data.draw(st.sampled_from(WEIGHTS[method])),
            "mode": data.draw(st.sampled_from(["kway", "recursive"])),
            "refine": data.draw(st.sampled_from(["none", "repair", "search"])),
            "dummy_ratio": data.draw(st.sampled_from([0, 0.2])),
            "runs": data.draw(st.integers(1, 2)),
            "seed": data.draw(st.integers(0, 9)),
        }
        first, second = (
            decompose(
                dense, method=method, partitioner=partitioner, effort="fast", **keywords, **choices
            )
            for _ in range(2)
        )
        assert first.to_dict() | {"seconds": 0} == second.to_dict() | {"seconds": 0}
        if first.decomposition:
            assert_feasible(dense, first.decomposition, keywords)
            assert all(0 <= score <= 1 for score in first.measures.values())
        else:
            assert first.status == "not_found"

    @pytest.mark.parametrize("mode", ["kway", "recursive"])
    def test_finds_a_planted_border_unrefined(self, method, partitioner, mode):
        planted = planted_model("planted", 4, 30, border_rows=3, border_columns=0)
        result = decompose(
            planted.matrix,
            4,
            method=method,
            partitioner=partitioner,
            mode=mode,
            refine="none",
            runs=3,
        )
        # METIS counts cut edges, not cut nets. A split that misses the blocks cuts over 60 lines.
        assert result.border_size <= (20 if partitioner == "metis" else 2 * planted.border_size)

    def test_a_real_model_in_four_balanced_blocks(self, method, partitioner):
        path = instance("netlib/25fv47.mps.gz")
        result = decompose(path, 4, method=method, partitioner=partitioner, effort="fast")
        bounds = {"min_rows": 1, "max_rows": 257, "min_columns": 1, "max_columns": 491}
        keywords = {"blocks": 4, "form": result.problem.form, **bounds}
        assert_feasible(result.problem.matrix.csr.toarray(), result.decomposition, keywords)


def test_repair_meets_bounds_that_the_partitioner_misses():
    # Nonzeros balance, but rows do not: one half has long rows and the other short ones.
    dense = np.zeros((26, 16))
    dense[:2, :8] = 1
    dense[np.arange(2, 26), 8 + np.arange(24) % 8] = 1
    keywords = {"method": "hypercolrow", "load": "tight"}
    unrepaired = decompose(dense, 2, refine="none", **keywords)
    assert (unrepaired.status, "--refine none" in unrepaired.message) == ("not_found", True)
    for refine in ("repair", None):
        found = decompose(dense, 2, refine=refine, **keywords).decomposition
        assert 11 <= min(found.rows_per_block) <= max(found.rows_per_block) <= 15


def test_more_runs_are_never_worse():
    dense = (np.random.default_rng(0).random((100, 150)) < 0.04).astype(float)
    keywords = {"method": "hypercolrow", "refine": "none", "load": "loose"}
    borders = [decompose(dense, 4, runs=runs, **keywords).border_size for runs in (1, 3, 8)]
    assert borders == sorted(borders, reverse=True)
    assert borders[-1] < borders[0]
