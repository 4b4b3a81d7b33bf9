"""Decomposition files, and the commands that read them."""

import csv
import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest
import scipy.io
from hypothesis import given

from decomp_framework import DecompWarning, InputError, Matrix, decompose, read_matrix, read_result
from formats.samples import (
    COLUMN_BLOCKS,
    DEC,
    DENSE,
    LP,
    MPS,
    ROW_BLOCKS,
    SPECIAL_MPS,
    facts,
    optimum,
    result_for,
    solvable_arrowheads,
    touched,
)
from support import instance

VERSION_1 = Path(__file__).with_name("result-version-1.json")


@pytest.fixture
def model(save):
    return save(MPS, "plants.mps")


@pytest.fixture
def result(model):
    return result_for(read_matrix(model), ROW_BLOCKS, COLUMN_BLOCKS)


def test_a_stored_result_of_version_1_opens_whole(model):
    """Never change the sample: users have such files."""
    stored, opened = json.loads(VERSION_1.read_text()), read_result(VERSION_1, model)
    assert (opened.status, opened.border_size, opened.lower_bound) == ("optimal", 1, 1)
    assert opened.decomposition.constraints_of(-1) == ["budget"]
    assert opened.alternatives[0].variables_of(-1) == ["a"]
    assert opened.problem.measure.name == "0.9*border_number + 0.1*block_balance"

    def kept(old, new):
        if isinstance(old, dict):
            return all(key in new and kept(old[key], new[key]) for key in old)
        if isinstance(old, list):
            return len(old) == len(new) and all(map(kept, old, new))
        return new == (pytest.approx(old) if isinstance(old, float) else old)

    assert kept(stored, opened.to_dict())


def test_a_later_version_asks_for_an_upgrade(model, save):
    later = json.loads(VERSION_1.read_text()) | {"format_version": 99}
    with pytest.raises(InputError, match=r"version 99.*Upgrade"):
        read_result(save(json.dumps(later), "later.json"), model)


def test_dec_and_block_as_written(result, tmp_path):
    result.write(tmp_path / "r.dec", tmp_path / "r.BLOCK")
    comment, rest = (tmp_path / "r.dec").read_text().split("\n", 1)
    assert (comment[0], rest) == ("\\", DEC)
    assert (tmp_path / "r.BLOCK").read_text() == "0 2\n0\n1\n1 1\n2\n"
    assert not list(tmp_path.glob("*renamed*"))


@pytest.mark.parametrize("suffix", [".json", ".dec", ".block"])
@given(result=solvable_arrowheads())
def test_what_is_written_reads_back_valid_and_no_worse(tmp_path, suffix, result):
    result.write(path := tmp_path / f"r{suffix}")
    found = read_result(path, result.problem.matrix).decomposition
    assert list(found.row_blocks) == list(result.decomposition.row_blocks)
    assert result.problem.violation(found) is None
    assert found.border_size <= result.border_size


@pytest.mark.parametrize("name", ["a-b", "a b", "1st", "BLOCKED", "x:y", "süd", "MASTERCONSS"])
def test_a_name_that_breaks_a_dec_gets_a_renamed_model(model, tmp_path, name):
    old = read_matrix(model)
    matrix = Matrix(old.csr, row_names=[name, "mix", "a_b", "budget"], model=old.model)
    with pytest.warns(DecompWarning, match="r.renamed.mps, a copy of the model"):
        result_for(matrix, ROW_BLOCKS, COLUMN_BLOCKS).write(tmp_path / "r.dec")
    copy = tmp_path / "r.renamed.mps"
    assert name not in read_matrix(copy).row_names
    assert optimum(copy) == optimum(model)
    for either in (copy, matrix):
        assert list(read_result(tmp_path / "r.dec", either).decomposition.row_blocks) == ROW_BLOCKS


def test_the_renamed_copy_never_replaces_the_input(save, tmp_path):
    path = save(text := MPS.replace("north", "no-th"), "r.renamed.mps")
    result = replace(result_for(read_matrix(path), ROW_BLOCKS, COLUMN_BLOCKS), source=str(path))
    with pytest.raises(InputError, match="which is the input"):
        result.write(tmp_path / "r.dec")
    assert path.read_text() == text


@pytest.mark.parametrize(
    "text",
    [
        DEC.replace("BLOCK 1", "BLOCK 0").replace("BLOCK 2", "BLOCK 1"),
        "\\ by hand\nnblocks 2\nblock 2 south\nblock 1 north mix\n",
        DEC + "BLOCKVARS 2\nd\n",
        "0 0\n0 1\n1 2\n",
        "0 north\n0 mix\n1 south\n",
        "0 2\n0 1\n1 1\n2\n",
    ],
)
def test_check_scores_other_tools_files(command, model, save, text):
    status, answer = command("check", model, save(text, "other"), "--json")
    assert (status, answer["valid"], answer["form"]) == (0, True, "bordered")
    assert (answer["row_blocks"], answer["column_blocks"]) == (ROW_BLOCKS, COLUMN_BLOCKS)
    assert answer["measures"]["border_number"] == 7 / 8


@pytest.mark.parametrize(
    ("model_name", "stored", "blocks", "border"),
    [
        ("coin-block_milp.lp", "coin-block_milp.dec", 4, 4),
        ("coin-atm_5_10_1.mps.gz", "coin-atm_5_10_1.block", 5, 10),
        ("coin-retail3.mps.gz", "coin-retail3.block", 50, 3),
        ("gcg-gap8_4.txt.lp.gz", "gcg-gap8_4.txt.dec", 8, 48),
    ],
)
def test_public_decompositions(command, model_name, stored, blocks, border):
    paths = (instance(f"formats/{name}") for name in (model_name, stored))
    _, answer = command("check", *paths, "--json")
    assert (answer["blocks"], answer["border_size"]) == (blocks, border)


def test_check_names_the_entry_that_breaks_the_blocks(command, model, result, save):
    wrong = json.dumps(result.to_dict() | {"row_blocks": [0, 0, 1, 0]})
    for text in (wrong, DEC.replace("MASTERCONSS", "BLOCK 1") + "BLOCKVARS 2\nc\n"):
        status, output = command("check", model, save(text, "wrong"))
        assert status == 1
        assert "row budget of block 0 has a nonzero in column c of block 1" in output


def test_check_takes_a_form_and_loads(command, model, save):
    path = save(DEC, "r.dec")
    assert "block 0 has 2 rows" in command("check", model, path, "--max-rows", 1)[1]
    status, answer = command("check", model, path, "--form", "bordered-columns", "--json")
    assert (status, answer["valid"]) == (1, False)
    assert "budget" in answer["violation"]


def test_the_nesting_of_a_measure_can_be_raised_in_check(command, model, result, save):
    deep, path = "(" * 60 + "white" + ")" * 60, save(DEC, "r.dec")
    with pytest.raises(InputError, match="max-nesting"):
        command("check", model, path, "--measure", deep)
    raised = ("--measure", deep, "--option", "max-nesting=60", "--json")
    assert next(iter(command("check", model, path, *raised)[1]["measures"])) == "white"
    stored = result.to_dict() | {"settings": {"measure": deep, "options": {"max-nesting": "60"}}}
    assert read_result(save(json.dumps(stored), "r.json"), model).problem.measure.name == "white"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DEC.replace("mix", "max"), "line 7: plants has no row 'max'"),
        (DEC + "north\n", "line 12: the row 'north' is in two places"),
        (DEC.replace("PRESOLVED\n0", "PRESOLVED\n1") + "cut_1\n", "'cut_1'.*presolved model"),
        (DEC[: DEC.index("BLOCK 2")], "NBLOCKS is 2, but"),
        ("0 2\n0\n1\n1 2\n2\n", "line 5: the file is cut short"),
        ("0 0\n0 1\n1 7\n", "line 3: plants has no row '7'"),
        ("0 2\n0 1\n", "could be pairs or a list"),
        ('{"format_version": 1}', "lacks the key"),
        ('{"details": "none"}', "its details have no names"),
        ("{\n,", "line 2: this is not valid JSON"),
    ],
)
def test_refusals(model, save, text, message):
    with pytest.raises(InputError, match=message):
        read_result(save(text, "other"), model)


@pytest.mark.parametrize("suffix", [".json", ".dec"])
def test_a_result_for_another_matrix_is_noticed(result, save, tmp_path, suffix):
    result.write(path := tmp_path / f"r{suffix}")
    assert read_result(path, save(LP, "same.lp")).decomposition.border_size == 1
    with pytest.raises(InputError, match=r"4 rows|4 × 4"):
        read_result(path, save(LP.replace("a - b", "a"), "other.lp"))


def test_run_improves_a_start(model, save):
    poor = save("NBLOCKS 2\nBLOCK 1\nsüden\nBLOCK 2\nmix\n".encode("cp850"), "poor.dec")
    matrix, options = read_matrix(save(MPS.replace("south", "süden"))), {"encoding": "cp850"}
    assert read_result(poor, matrix, options).border_size == 2
    improved = decompose(matrix, start=poor, options=options, effort="fast", threads=1)
    assert (improved.decomposition.blocks, improved.border_size) == (2, 1)


@pytest.mark.parametrize("word", ["-1", "1.0", "one", "99999999999"])
@pytest.mark.parametrize("layout", ["0 2\n0\n{}\n1 1\n2\n", "0 0\n1 2\n0 {}\n"])
def test_a_bad_index_in_a_block_file_is_blamed_on_its_own_line(model, save, layout, word):
    with pytest.raises(InputError, match=f"line 3: .* no row '{word}'. Its 4 rows count from 0"):
        read_result(save(layout.format(word), "r.block"), model)


def test_a_stored_alternative_keeps_its_measures(model, result, tmp_path):
    stored = replace(result, alternatives=(result.decomposition,)).to_dict()
    stored["alternatives"][0]["measures"] |= {"useful_white": 0.25, "of_a_script": 0.5}
    (first := tmp_path / "first.json").write_text(json.dumps(stored))
    (opened := read_result(first, model)).write(second := tmp_path / "second.json")
    assert json.loads(second.read_text())["alternatives"] == stored["alternatives"]
    assert opened.alternative(1).measures == stored["alternatives"][0]["measures"]


def test_benders_annotations(model, result, tmp_path):
    old, path = read_matrix(model), tmp_path / "r.ann"
    names = ["a", "<b&'", 'c"', "d"]
    matrix = Matrix(old.csr, column_names=names, model=old.model)
    result_for(matrix, [0, 0, 1, 1], [-1, 0, 1, 1]).write(path)
    labels = ElementTree.parse(path).findall("CPLEXAnnotation[@name='cpxBendersPartition']/*/anno")
    assert [(x.get("name"), x.get("index"), x.get("value")) for x in labels] == list(
        zip(names, "0123", "0122", strict=True)
    )
    with pytest.warns(DecompWarning, match="moves 1 integer column"):
        result.write(path)
    with pytest.raises(InputError, match=r"'r3' links two. Use --form bordered-columns"):
        result_for(Matrix(DENSE), ROW_BLOCKS, COLUMN_BLOCKS).write(path)


def test_the_table_is_safe_in_a_spreadsheet(tmp_path):
    matrix = Matrix(DENSE, row_names=["=1+1", "@a", " -b", 'süd,"\n'])
    with pytest.warns(DecompWarning, match="apostrophe before 3 name"):
        result_for(matrix, ROW_BLOCKS, COLUMN_BLOCKS).write(tmp_path / "r.csv")
    with (tmp_path / "r.csv").open(encoding="utf-8-sig", newline="") as file:
        table = list(csv.DictReader(file))
    assert [line["name"] for line in table[:4]] == ["'=1+1", "'@a", "' -b", 'süd,"\n']
    assert [int(line["block"]) for line in table] == ROW_BLOCKS + COLUMN_BLOCKS


def test_the_permuted_matrix(tmp_path):
    result_for(Matrix([[0, 1], [2, 3], [4, 0]]), [0, -1, 1], [1, 0]).write(tmp_path / "r.mtx")
    assert scipy.io.mmread(tmp_path / "r.mtx").toarray().tolist() == [[1, 0], [0, 4], [3, 2]]


def test_split_gives_each_block_its_own_copy_in_every_kind_of_row(command, save, tmp_path):
    model = save(SPECIAL_MPS, "special.mps")
    stored = save("NBLOCKS 2 BLOCK 1 plain late cut BLOCK 2 switched ball pair", "r.dec")
    _, output = command("split", model, stored, "-o", tmp_path / "new.mps")
    assert "3 border columns needed 3 copies" in output
    rows = touched(read_matrix(tmp_path / "new.mps"))
    assert (rows["plain"], rows["switched"]) == ({"x", "y"}, {"b", "y_b1"})
    assert (rows["ball"], rows["pair"]) == ({"x_b1", "y_b1", "z_b1"}, {"x_b1", "z_b1"})
    assert rows["link_z_b1"] == {"z", "z_b1"}


def test_split_can_find_the_blocks_itself(command, model, tmp_path):
    command("split", model, "--blocks", 2, "-o", tmp_path / "new.lp", "-o", tmp_path / "new.dec")
    assert optimum(tmp_path / "new.lp") == pytest.approx(optimum(model))
    _, answer = command("check", tmp_path / "new.lp", tmp_path / "new.dec", "--json")
    assert (answer["form"], answer["blocks"], answer["border_size"]) == ("bordered", 2, 1)


def test_split_refuses_what_would_lose_work(command, model, result, save, tmp_path):
    stored, new = save(DEC, "r.dec"), tmp_path / "new.mps"
    wrong = save(json.dumps(result.to_dict() | {"row_blocks": [0, 0, 1, 0]}), "wrong.json")
    for words, message in (
        ([stored, "-o", model], "would overwrite the input"),
        ([stored, "-o", tmp_path / "new.dec"], "The new model needs a file"),
        ([wrong, "-o", new], "row budget of block 0"),
        (["-o", new], "either a stored decomposition or --blocks"),
    ):
        with pytest.raises(InputError, match=message):
            command("split", model, *words)
    assert not new.exists()
    assert facts(read_matrix(model))["entries"] == DENSE
