import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from decomp_framework import DecompWarning, InputError
from formats.samples import DENSE, HB, MTX, facts
from support import patterns


def saved_by(write, *arguments, **keywords):
    write(buffer := io.BytesIO(), *arguments, **keywords)
    return buffer.getvalue()


def numbered(pattern):
    return pattern * np.arange(1, pattern.size + 1).reshape(pattern.shape) / 4


@pytest.mark.parametrize("text", [MTX, HB], ids=["mtx", "hb"])
def test_the_samples(read, text):
    assert facts(read(text))["entries"] == DENSE


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
@given(pattern=patterns(), layout=st.sampled_from([np.array, sp.coo_array]))
def test_matrix_market_as_scipy_writes_it(read, symmetry, pattern, layout):
    dense = numbered(pattern) * (1 + 2j if symmetry == "hermitian" else 1)
    if symmetry != "general":
        dense = dense[: min(dense.shape), : min(dense.shape)]
        dense = dense + dense.conj().T * (-1 if symmetry == "skew-symmetric" else 1)
    text = saved_by(scipy.io.mmwrite, layout(dense), symmetry=symmetry)
    assert facts(read(text))["entries"] == dense.tolist()


@given(pattern=patterns())
def test_harwell_boeing_as_scipy_writes_it(read, tmp_path, pattern):
    pattern[0, 0] = 1
    scipy.io.hb_write(tmp_path / "m.rua", sp.csc_array(numbered(pattern)))
    assert facts(read((tmp_path / "m.rua").read_bytes()))["entries"] == numbered(pattern).tolist()


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_npz(read, layout):
    content = saved_by(sp.save_npz, sp.csr_array(DENSE).asformat(layout))
    assert facts(read(content))["entries"] == DENSE


def test_zeros_duplicates_and_fortran_exponents(read):
    text = MTX.split("\n")[0] + "\n2 2 5\n1 1 0\n1 2 1.0D-3\n2 1 4\n2 1 -4\n2 2 1.5-100\n"
    assert (facts(read(text))["entries"], read(text).nonzeros) == ([[0, 1e-3], [0, 1.5e-100]], 2)


def test_a_symmetric_pattern_in_rutherford_boeing(read):
    text = "title\n 2 1 1 0\npsa 3 3 3 0\n(4I2) (3I2)\n 1 3 3 4\n 1 3 3\n"
    assert facts(read(text))["entries"] == [[1, 0, 1], [0, 0, 0], [1, 0, 1]]


def test_harwell_boeing_marked_symmetric_with_both_triangles_is_read_as_stored(read):
    with pytest.warns(DecompWarning, match=r"\(1, 2\) is in both, so .* as it is stored"):
        assert facts(read(HB.replace("RUA", "RSA")))["entries"] == DENSE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MTX.replace("4 4 8", "4 4 9"), "line 11: the file is cut short: it has 8 of 9"),
        (MTX.replace("4 4 8", "4 4 7"), "line 11: there are more than 7 entries"),
        (MTX.replace("4 3 1", "5 3 1"), "line 10: the row '5' is not a whole number from 1 to 4"),
        (MTX.replace("4 3 1", "4 0 1"), "line 10: the column '0'"),
        (MTX.replace("4 3 1", "4 3"), "line 10: expected an entry of 3"),
        (MTX.replace("general", "symmetric"), "stores one triangle"),
        (MTX.replace("matrix coord", "vector coord"), "line 1: decomp reads matrix"),
        (HB.replace("RUA", "RUE"), "line 3: RUE is a list of finite elements"),
        (HB.replace(" 1 4 6", " 1 6 4"), "line 5: the column starts do not rise"),
        (HB[: HB.index("-1.00E")], "line 7: the file is cut short"),
        (saved_by(np.savez, a=np.eye(2)), "not a file of scipy.sparse.save_npz"),
        (
            saved_by(np.savez, format="csr", shape=[1, 1], data=[1], indices=[9], indptr=[0, 1]),
            "not a file of scipy.sparse.save_npz",
        ),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "npz",
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
