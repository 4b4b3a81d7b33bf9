"""Written models keep their optimum, and say what they cannot hold."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decomp_framework import DecompWarning, InputError, Matrix, read_matrix, read_result
from decomp_framework.toolkit.files import write_matrix
from formats.samples import (
    facts,
    highs_facts,
    in_highs,
    optimum,
    result_for,
    solvable_arrowheads,
)

SUFFIXES = pytest.mark.parametrize("suffix", [".mps", ".lp"])


@SUFFIXES
def test_a_permuted_quadratic_objective_has_the_same_optimum(save, tmp_path, suffix):
    objective = "-4 x - y + [ 2 x^2 + 2 x*y + 4 y^2 + 2 z^2 ]/2 - z"
    text = f"min\n {objective}\nst\n a: x + y <= 1\n b: z <= 3\nend"
    original = save(text, "q.lp")
    result_for(read_matrix(original), [1, 0], [1, 1, 0]).write(path := tmp_path / f"p{suffix}")
    assert optimum(path) == pytest.approx(optimum(original))


@SUFFIXES
@settings(max_examples=10)
@given(result=solvable_arrowheads())
def test_a_permuted_model_has_the_same_optimum(tmp_path, suffix, result):
    write_matrix(result.problem.matrix, tmp_path / "original.mps")
    result.write(path := tmp_path / f"permuted{suffix}")
    assert optimum(path) == pytest.approx(optimum(tmp_path / "original.mps"), abs=1e-4)
    expected = result.decomposition.permuted().toarray()
    assert (read_matrix(path).csr.toarray()[:, : expected.shape[1]] == expected).all()


@SUFFIXES
@settings(max_examples=10)
@given(result=solvable_arrowheads())
def test_a_split_model_is_bordered_and_has_the_same_optimum(tmp_path, command, suffix, result):
    original, stored, new = (tmp_path / name for name in ("a.mps", "a.json", f"b{suffix}"))
    write_matrix(result.problem.matrix, original)
    result.write(stored)
    outputs = [new, tmp_path / "b.mtx", tmp_path / "b.json", tmp_path / "b.dec"]
    command("split", original, stored, *(f"-o{path}" for path in outputs))
    assert optimum(new) == pytest.approx(optimum(original), abs=1e-4)
    before, after = result.decomposition, read_result(outputs[2], outputs[1]).decomposition
    dense = before.matrix.csr.toarray()
    users = [set(before.row_blocks[dense[:, j] != 0]) - {-1} for j in before.border_columns]
    assert after.border_size == len(before.border_rows) + sum(max(len(u) - 1, 0) for u in users)
    for path in outputs[2:]:
        assert command("check", new, path, "--form", "bordered", "--json")[1]["valid"]


@SUFFIXES
@given(
    names=st.lists(
        st.text(max_size=6) | st.sampled_from(["end", "st", "RHS", "inf", "e1", "x"]),
        min_size=3,
        max_size=3,
    )
)
def test_any_names_give_a_file_with_the_same_matrix(tmp_path, suffix, names):
    dense = [[1, 2, 0], [0, 3, 4], [5, 0, 6]]
    write_matrix(
        Matrix(dense, row_names=names, column_names=names), path := tmp_path / f"m{suffix}"
    )
    assert facts(read_matrix(path))["entries"] == highs_facts(in_highs(path))["entries"] == dense


@SUFFIXES
@given(values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5))
def test_every_coefficient_comes_back_to_the_last_bit(tmp_path, suffix, values):
    write_matrix(Matrix([values]), path := tmp_path / f"m{suffix}")
    assert facts(read_matrix(path))["entries"] == [values]


@pytest.mark.parametrize(
    ("text", "suffix", "note"),
    [
        ("min\n x\nst\n c: 1 <= x <= 2\nend", ".lp", "no ranged rows"),
        ("min\n x + 5\nst\n c: x <= 2\nend", ".lp", "constant in the objective"),
        ("min\n x[1]\nst\n c: x[1] <= 2\nend", ".lp", r"'x\[1\]' to 'x\(1\)'"),
        ("min\n x\nst\n c: x <= 2\nend", ".mtx", "without names, objective or bounds"),
        ("ROWS\n N a\n N b\n L c\nCOLUMNS\n x b 1 c 1\nENDATA", ".mps", "leaves out the free rows"),
    ],
)
def test_what_a_format_cannot_hold_is_said(read, tmp_path, text, suffix, note):
    with pytest.warns(DecompWarning, match=note):
        write_matrix(read(text), tmp_path / f"m{suffix}")


def test_a_constraint_that_cannot_be_written_is_refused_and_costs_no_other_file(read, tmp_path):
    matrix = read("min\n x\nst\n c: x <= 2\nGeneral Constraints\n g: y = MAX ( x , 2 )\nend")
    with pytest.raises(InputError, match="constraint 'g' is of a kind that decomp reads but"):
        result_for(matrix, [0, 0], [0, 0]).write(tmp_path / "m.mps", tmp_path / "m.json")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["m.json", "model"]
