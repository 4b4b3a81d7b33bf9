"""Generated models: the structure is as stated, and HiGHS solves them."""

import highspy
import pytest

from decomp_framework import InputError, make_problem
from decomp_framework.toolkit.files import write_matrix
from decomp_generate.families import FAMILIES, planted_model
from support import assert_feasible, decomp


def optimum(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@pytest.mark.parametrize("family", FAMILIES)
def test_the_planted_blocks_are_real_and_shuffled(family):
    planted = planted_model(family, 5, 8)
    load = make_problem(planted.matrix, 5).load._asdict()
    keywords = {"blocks": 5, "form": "arrowhead", **load}
    assert_feasible(planted.matrix.csr.toarray(), planted, keywords)
    assert planted.row_permutation.tolist() != sorted(planted.row_permutation)
    same, other = (planted_model(family, 5, 8, seed=seed).matrix for seed in (0, 1))
    assert same.fingerprint == planted.matrix.fingerprint != other.fingerprint


@pytest.mark.parametrize("family", FAMILIES)
def test_the_command_writes_a_solvable_model_and_its_answer(family, tmp_path):
    model, answer = tmp_path / "model.mps", tmp_path / "answer.json"
    words = ["-k", 4, "--size", 6, "--scramble-names", "-o", model, "--answer", answer]
    assert decomp("generate", family, *words).returncode == 0
    assert decomp("check", model, answer).returncode == 0
    assert optimum(model) != 0


def test_bin_packing_has_bins_to_spare(tmp_path):
    planted = planted_model("bin-packing", size=12)
    write_matrix(planted.matrix, tmp_path / "bins.mps")
    assert 12 / 5 <= optimum(tmp_path / "bins.mps") < planted.blocks


@pytest.mark.parametrize(
    ("arguments", "keywords", "cause"),
    [
        (("flwo",), {}, "Did you mean 'flow'"),
        (("flow", 1), {}, "at least 2 blocks"),
        (("flow",), {"border_rows": 3}, "follows from --size"),
        (("bin-packing", 3, 20), {}, "may need"),
        (("bin-packing", None, 10**6), {}, "at most"),
        (("two-stage", 100, 10**4), {}, "at most"),
        (("planted", 10**6, 10**6), {}, "at most"),
    ],
)
def test_impossible_models_are_refused(arguments, keywords, cause):
    with pytest.raises(InputError, match=cause):
        planted_model(*arguments, **keywords)
