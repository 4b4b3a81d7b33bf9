"""Random models go through the writers and readers, with HiGHS at the other end."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decomp_formats.input import unpacking
from decomp_framework import read_matrix
from decomp_framework.toolkit.files import write_matrix
from formats.samples import (
    SPECIAL_LP,
    SPECIAL_MPS,
    facts,
    highs_facts,
    in_highs,
    models,
    touched,
)
from support import instance

SUFFIXES = pytest.mark.parametrize("suffix", [".mps", ".lp"])


@SUFFIXES
@given(data=st.data())
def test_both_readers_get_back_the_model_that_was_written(tmp_path, suffix, data):
    matrix, path = data.draw(models(ranged=suffix == ".mps")), tmp_path / f"m{suffix}"
    write_matrix(matrix, path)
    assert facts(read_matrix(path)) == facts(matrix) == highs_facts(in_highs(path))


@SUFFIXES
@given(matrix=models())
def test_files_that_highs_writes_are_read_as_highs_reads_them(tmp_path, suffix, matrix):
    write_matrix(matrix, tmp_path / "ours.mps")
    in_highs(tmp_path / "ours.mps").writeModel(str(path := tmp_path / f"theirs{suffix}"))
    assert facts(read_matrix(path)) == highs_facts(in_highs(path))


@SUFFIXES
@given(matrix=models(), size=st.integers(1, 200))
def test_the_size_of_the_chunks_does_not_matter(tmp_path, suffix, matrix, size):
    write_matrix(matrix, path := tmp_path / f"m{suffix}")
    whole = facts(read_matrix(path))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(unpacking, "CHUNK_BYTES", size)
        assert facts(read_matrix(path)) == whole


@pytest.mark.parametrize("text", [SPECIAL_MPS, SPECIAL_LP], ids=["mps", "lp"])
@pytest.mark.parametrize("size", [1, 25, 1 << 18])
@SUFFIXES
def test_what_is_not_linear_is_kept(read, tmp_path, monkeypatch, text, size, suffix):
    write_matrix(read(SPECIAL_MPS), tmp_path / f"expected{suffix}")
    monkeypatch.setattr(unpacking, "CHUNK_BYTES", size)
    write_matrix(read(text), path := tmp_path / f"model{suffix}")
    assert path.read_text() == (tmp_path / f"expected{suffix}").read_text()
    assert touched(read_matrix(path)) == {
        "plain": {"x", "y"},
        "switched": {"b", "y"},
        "ball": {"x", "y", "z"},
        "cut": {"z"},
        "late": {"x"},
        "pair": {"x", "z"},
    }


@pytest.mark.parametrize(
    "name",
    [
        "netlib/forplan.mps.gz",
        "netlib/boeing2.mps.gz",
        "miplib/noswot.mps.gz",
        "formats/gcg-TEST0055.lp",
    ],
)
def test_public_models_are_read_as_highs_reads_them(name):
    ours, theirs = facts(read_matrix(instance(name))), highs_facts(in_highs(instance(name)))
    for key in ours.keys() - {"rows", "columns"}:
        np.testing.assert_allclose(ours[key], theirs[key], rtol=1e-15, err_msg=key)
