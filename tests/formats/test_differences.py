"""A file that a solver reads in another way gets a note. `make libraries` asks the solvers."""

import warnings

import pytest

from decomp_framework import DecompWarning, read_matrix
from formats.differing import AGREED, CASES
from support import decomp, instance


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.note)
def test_a_difference_gets_a_note(save, case):
    with pytest.warns(DecompWarning, match=case.note):
        read_matrix(save(case.text, f"m{case.suffix}"))


@pytest.mark.parametrize("case", AGREED, ids=lambda case: case.suffix)
def test_a_plain_file_gets_none(save, case):
    with warnings.catch_warnings(action="error"):
        assert read_matrix(save(case.text, f"m{case.suffix}")).columns == 2


def test_a_command_that_writes_the_model_prints_the_note(tmp_path):
    path = instance("handover/upper-then-binary.mps")
    done = decomp("tighten", path, "--effort", "fast", "--threads", 1, "-o", tmp_path / "t.mps")
    assert "a bound that is given twice; the last counts" in " ".join(done.stderr.split())
