"""Random models go through the writers and readers, with HiGHS at the other end."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decomp_formats.input import unpacking
from decomp_framework import Matrix, read_matrix
from decomp_framework.toolkit.files import write_matrix
from formats.libraries import STEMS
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


def awkward_names(count, blanks=""):
    """Distinct names from keywords, operators, numbers and foreign letters."""
    words = "RANGES BOUNDS ENDATA NAME MAX N UP 0.5 e-3 юг"
    pieces = [*STEMS, *words.split(), *"1-+*^/\\[]:𝑥"]
    name = st.lists(st.sampled_from([*pieces, *blanks]), min_size=1, max_size=3).map("".join)
    return st.lists(name, min_size=count, max_size=count, unique=True)


@st.composite
def awkward_models(draw, blanks=""):
    matrix = draw(models(ranged=False))
    rows, columns = (draw(awkward_names(count, blanks)) for count in matrix.shape)
    return Matrix(matrix.csr, row_names=rows, column_names=columns, model=matrix.model)


@SUFFIXES
@given(matrix=awkward_models(" \t\n\xa0"))
def test_a_model_with_awkward_names_survives_our_files(tmp_path, suffix, matrix):
    write_matrix(matrix, path := tmp_path / f"m{suffix}")
    back = facts(read_matrix(path))
    assert back == facts(matrix) | {"rows": back["rows"], "columns": back["columns"]}
    assert back == highs_facts(in_highs(path))


@given(matrix=awkward_models())
def test_free_mps_keeps_any_name_without_blanks(read, matrix):
    rows, columns, dense = matrix.row_names, matrix.column_names, matrix.csr.toarray()
    lines = ["NAME", "ROWS", " N goal", *(f" L {row}" for row in rows), "COLUMNS"]
    for column, values in zip(columns, dense.T, strict=True):
        lines += (f" {column} {row} {value}" for row, value in zip(rows, values, strict=True))
    lines += ["RHS", *(f" sides {row} {at}" for at, row in enumerate(rows))]
    lines += ["BOUNDS", *(f" UP limits {column} {at}" for at, column in enumerate(columns))]
    found = facts(read("\n".join([*lines, "ENDATA"])))
    assert (found["rows"], found["columns"], found["entries"]) == (rows, columns, dense.tolist())
    assert [found["row_upper"], found["column_upper"]] == [[*range(n)] for n in matrix.shape]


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
def test_public_models_are_read_as_highs_reads_them(name, tmp_path):
    path = plain = instance(name)
    if path.suffix == ".gz":  # some builds of HiGHS cannot unpack
        plain = tmp_path / path.stem
        plain.write_bytes(gzip.decompress(path.read_bytes()))
    ours, theirs = facts(read_matrix(path)), highs_facts(in_highs(plain))
    for key in ours.keys() - {"rows", "columns"}:
        np.testing.assert_allclose(ours[key], theirs[key], rtol=1e-15, err_msg=key)
