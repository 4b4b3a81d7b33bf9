"""What the kernel does for `--symmetric`, and for the order of the blocks."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.io import mmwrite

from decomp_framework import (
    BORDER,
    Decomposer,
    Decomposition,
    InputError,
    InvalidDecomposition,
    Ordering,
    PluginError,
    Result,
    Status,
    check,
    decompose,
    read_result,
    register,
)

CHAIN = np.eye(9) + np.eye(9, k=1)


@pytest.fixture
def fixed(plugins):
    """A method that returns its `labels`, or else makes the middle line a separator."""

    class Fixed(Decomposer):
        name = "fixed"
        symmetric = refines_itself = True
        labels = None

        def solve(self, problem, context):
            self.matrix = problem.matrix
            side = np.sign(np.arange(problem.matrix.rows) - problem.matrix.rows // 2)
            halves = np.choose(side + 1, [0, BORDER, 1])
            labels = self.labels or (halves, halves)
            return Result(Status.FEASIBLE, Decomposition(problem.matrix, *labels))

    return register(Fixed())


def test_the_result_stores_the_symmetry_and_check_verifies_it(fixed, command):
    mmwrite("chain.mtx", CHAIN)
    command("run", "chain.mtx", "-k", 2, "--symmetric", "--method", "fixed", "-o", "kept.json")
    stored = json.loads(Path("kept.json").read_text())
    assert stored["symmetric"] is check(CHAIN, "kept.json").problem.symmetric is True
    stored["column_blocks"][4] = 0
    with pytest.raises(InvalidDecomposition, match="row r4 is in the border, and column c4 in bl"):
        check(CHAIN, Result.from_dict(stored, fixed.matrix))
    plain = Result.from_dict(stored | {"symmetric": False}, fixed.matrix)
    assert check(CHAIN, plain).border_size == 1
    with pytest.raises(InvalidDecomposition, match="not symmetric"):
        check(CHAIN, plain, symmetric=True)


def test_an_unsymmetric_answer_is_the_methods_fault(fixed):
    fixed.labels = [0, 0, 0, 0, -1, 1, 1, 1, 1], [0, 0, 0, 0, 0, 1, 1, 1, 1]
    with pytest.raises(PluginError, match=r"'fixed'.*not symmetric"):
        decompose(CHAIN, 2, method="fixed", symmetric=True)


@pytest.mark.parametrize(
    ("matrix", "keywords", "cause"),
    [
        (CHAIN[1:], {}, "square matrix, but matrix has 8 rows and 9 columns"),
        (CHAIN, {"form": "bordered"}, "cannot give bordered form"),
        (CHAIN, {"method": "hyperrow"}, "'hyperrow' cannot give --symmetric"),
        (np.triu(CHAIN, 1), {"matching": True}, "structurally singular"),
    ],
)
def test_refusals(fixed, matrix, keywords, cause):
    with pytest.raises(InputError, match=cause):
        decompose(matrix, 2, symmetric=True, **{"method": "fixed", **keywords})


def test_a_pin_takes_its_partner_along(fixed):
    found = decompose(CHAIN, 2, method="fixed", symmetric=True, border=["r0", "c8"]).decomposition
    assert found.border_rows.tolist() == found.border_columns.tolist() == [0, 4, 8]


@pytest.mark.parametrize("border", [(), ("c0", "c8")])
def test_a_matching_fills_the_diagonal_and_is_stored(fixed, tmp_path, border):
    shuffled = CHAIN[np.random.default_rng(0).permutation(9)]
    result = decompose(shuffled, 2, method="fixed", matching=True, border=border)
    result.write(tmp_path / "kept.json")
    assert fixed.matrix.csr.diagonal().all()
    again = read_result(tmp_path / "kept.json", shuffled), check(shuffled, tmp_path / "kept.json")
    for found in (each.decomposition for each in (result, *again)):
        assert found.permuted().diagonal().all()
        assert found.rows_per_block.tolist() == found.columns_per_block.tolist()


def test_an_ordering_renumbers_only_where_the_method_chose(fixed, plugins):
    class ByFirstColumn(Ordering):
        name, is_default = "by-first-column", True

        def order(self, decomposition):
            return list(dict.fromkeys(decomposition.column_blocks.tolist()))

    for other in plugins.all(Ordering):
        del plugins._components[other.kind, other.name]
    register(ByFirstColumn)
    fixed.labels = [1, 1, -1, 2, 2, -1, 0, 0, 0], [1, 1, 1, 2, 2, 2, 0, 0, 0]
    result = decompose(CHAIN, 3, method="fixed")
    assert result.decomposition.row_blocks.tolist() == [0, 0, -1, 1, 1, -1, 2, 2, 2]
    assert result.to_dict()["neighbour_links"] == 2
    start = Decomposition(fixed.matrix, *fixed.labels)
    assert decompose(CHAIN, method="fixed", start=start).neighbour_links == 1
    assert check(CHAIN, start).neighbour_links == 1


def test_a_stored_result_with_a_matching_and_a_bound_opens_whole():
    """Never change the sample: users have such files. Its purpose is not installed."""
    sample, matrix = Path(__file__).with_name("result-version-1-later-keys.json"), CHAIN[4::-1, :5]
    stored, opened = json.loads(sample.read_text()), read_result(sample, matrix).to_dict()
    assert stored.pop("settings").items() <= opened["settings"].items()
    assert stored.items() <= opened.items()
    assert check(matrix, sample).decomposition.permuted().diagonal().all()
