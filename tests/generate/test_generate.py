"""Generated models: the structure is as stated, and HiGHS solves them."""

import highspy
import pytest

from decomp_framework import InputError, make_problem
from decomp_generate.families import FAMILIES, planted_model
from support import assert_feasible, decomp


@pytest.mark.parametrize("family", FAMILIES)
def test_the_planted_blocks_are_real_and_shuffled(family):
    planted = planted_model(family, 3, 8)
    load = make_problem(planted.matrix, 3).load._asdict()
    keywords = {"blocks": 3, "form": "arrowhead", **load}
    assert_feasible(planted.matrix.csr.toarray(), planted, keywords)
    assert planted.row_permutation.tolist() != sorted(planted.row_permutation)
    same, other = (planted_model(family, 3, 8, seed=seed).matrix for seed in (0, 1))
    assert same.fingerprint == planted.matrix.fingerprint != other.fingerprint


@pytest.mark.parametrize("family", FAMILIES)
def test_the_command_writes_a_solvable_model_and_its_answer(family, tmp_path):
    model, answer = tmp_path / "model.mps", tmp_path / "answer.json"
    words = ["-k", 3, "--size", 6, "--scramble-names", "-o", model, "--answer", answer]
    assert decomp("generate", family, *words).returncode == 0
    assert decomp("check", model, answer).returncode == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(model))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


@pytest.mark.parametrize(
    ("arguments", "keywords", "cause"),
    [
        (("flwo",), {}, "Did you mean 'flow'"),
        (("flow", 1), {}, "at least 2 blocks"),
        (("flow",), {"border_rows": 3}, "follows from --size"),
        (("planted", 10**6, 10**6), {}, "at most"),
    ],
)
def test_impossible_models_are_refused(arguments, keywords, cause):
    with pytest.raises(InputError, match=cause):
        planted_model(*arguments, **keywords)
