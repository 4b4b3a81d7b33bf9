"""Decompositions as other tools write them, and as editors and spreadsheets save them again."""

import random

import numpy as np
import pytest

from decomp_framework import DecompWarning, InputError, Matrix, check, decompose, read_result
from formats.fuzz import mutated
from formats.samples import COLUMN_BLOCKS, DEC, MPS, ROW_BLOCKS, result_for

BLK = "NBlocks\n2\nBlock 1\n a\n b\nBlock 2\n c\n d\nMasterconss\n budget\n"
CSV = "kind,index,name,block\nrow,0,north,0\nrow,1,mix,0\nrow,2,south,1\nrow,3,budget,-1\n"
ANN = """\
<?xml version='1.0' encoding='utf-8'?>
<CPLEXAnnotations>
 <CPLEXAnnotation name='other' type='long' default='7'>
  <object type='1'><anno name='a' index='0' value='5'/></object>
 </CPLEXAnnotation>
 <CPLEXAnnotation name='cpxBendersPartition' type='long' default='0'>
  <object type='1'>
   <anno name='b' index='3' value='1'/>
   <anno index='3' value='4'/>
  </object>
 </CPLEXAnnotation>
</CPLEXAnnotations>
"""
TEXTS = {
    "dec": DEC,
    "presolved": DEC.replace("PRESOLVED\n0", "PRESOLVED\n1"),
    "preamble": "Block structure of plants\n2 blocks, found on Monday\n\n" + DEC,
    "gaps": DEC.replace("BLOCK 2", "BLOCK 7"),
    "empty block": DEC.replace("BLOCK 2", "BLOCK 3").replace("NBLOCKS\n2", "NBLOCKS\n3"),
    "blk": BLK,
    "blk without master": BLK[: BLK.index("Masterconss")],
    "one line": "0 2 0 1 1 1 2\n",
    "a line a block": "0 2 0 1\n5 1 2\n",
    "csv": CSV,
    "csv with semicolons": "sep=;\nPlants;;;\n" + CSV.replace(",", ";") + ";;;\n",
    "csv with tabs": CSV.replace(",", "\t").replace("kind", "Kind").replace("row", "ROW"),
    "csv by name": 'block,name,kind\n1E+00,south,row\n0.0,"mix",row\n0,north,row\n−1,budget,row\n',
}
SAVINGS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).rstrip().encode(),
}


@pytest.fixture
def model(read):
    return read(MPS, "plants.mps")


def labels(result):
    return result.decomposition.row_blocks.tolist(), result.decomposition.column_blocks.tolist()


@pytest.mark.parametrize("kind", TEXTS)
def test_each_dialect_reads_the_same_however_it_is_saved(model, save, kind):
    for saving in (str.encode, *SAVINGS.values()):
        name = "r.csv" if kind == "csv by name" else "r"
        assert labels(check(model, save(saving(TEXTS[kind]), name))) == (ROW_BLOCKS, COLUMN_BLOCKS)


def test_annotations_go_by_name_and_then_by_index(model, save):
    for saving in (str.encode, *SAVINGS.values()):
        assert labels(check(model, save(saving(ANN), "r"))) == ([0, 0, 1, -1], [-1, 0, -1, 1])


def test_annotations_whose_subproblems_share_a_row_are_invalid(model, save):
    with pytest.raises(InputError, match="invalid: row"):
        check(model, save(ANN.replace("index='3' value='4'", "index='0' value='4'"), "r.ann"))


def test_a_column_in_two_blocks_of_a_blk_links_them(model, save):
    text = BLK.replace(" c\n", " c\n a\n").replace(" budget\n", "")
    assert labels(check(model, save(text, "r.blk"))) == ([0, 0, 1, 1], [-1, 0, 1, 1])


def test_a_master_column_in_a_blocks_row_is_a_border_column(model, save):
    with pytest.warns(DecompWarning, match="line 13: 1 master column.*'b'"):
        found = check(model, save(DEC + "MASTERVARS\nb\n", "r.dec"))
    assert labels(found) == (ROW_BLOCKS, [0, -1, 1, 1])


def test_a_file_without_blocks_is_all_border(model, save):
    found = check(model, save("NBLOCKS\n0\nMASTERCONSS\nnorth\nmix\nsouth\nbudget\n", "r.dec"))
    assert (found.decomposition.blocks, found.border_size) == (0, 8)


def test_our_table_reads_back_with_any_names(tmp_path):
    names = ["=1+1", "'a", 'süd,"\n', "1.10"]
    result = result_for(Matrix(np.eye(4), row_names=names), [0, 1, -1, 1], [0, 1, -1, 1])
    result.write(path := tmp_path / "r.csv")
    path.write_bytes(path.read_bytes().replace(b"1.10", b"1.1"))  # as a spreadsheet does
    assert labels(read_result(path, result.problem.matrix)) == labels(result)


def chains(blocks=3, length=3):
    """Blocks of rows `b0_0`, … that each join two columns, and a row that links their first."""
    chain = np.eye(length, length + 1) + np.eye(length, length + 1, 1)
    link = np.tile(np.eye(1, length + 1), blocks)
    names = [f"b{block}_{at}" for block in range(blocks) for at in range(length)]
    return Matrix(np.vstack([np.kron(np.eye(blocks), chain), link]), row_names=[*names, "link"])


PARTIAL = [
    "NBLOCKS 0 MASTERCONSS link",
    "CONSDEFAULTMASTER 0 NBLOCKS 3 BLOCK 1 b0_1 MASTERCONSS link",
    "NBLOCKS 1 BLOCK 1 b0_0 b0_1 b0_2",
    "INCOMPLETE 1 NBLOCKS 3 BLOCK 1 b0_0 BLOCK 2 b1_0 BLOCK 3 b2_0",
]


@pytest.mark.parametrize("text", PARTIAL)
def test_a_partial_file_is_completed(save, text):
    with pytest.warns(DecompWarning, match="as a --start the file is completed"):
        whole = check(chains(), save(text, "r.dec"), pick=1)
    assert labels(whole)[0] == [0, 0, 0, 1, 1, 1, 2, 2, 2, -1]


def test_a_start_is_completed_before_the_search(save):
    found = decompose(chains(), start=save(PARTIAL[0], "r.dec"), effort="fast", threads=1)
    assert (found.decomposition.blocks, found.border_size) == (3, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 2\n1 2\n1 2\n3 4\n", "line 4: plants has no row '4'"),
        (DEC.replace("NBLOCKS\n2", "NBLOCKS\n1"), "line 3: NBLOCKS is 1, but"),
        (BLK.replace(" d", " e"), "line 8: plants has no column 'e'"),
        (CSV.replace("mix", "max"), "line 3: plants has no row 'max'"),
        (CSV + "row,0,north,1\n", "line 6: the row 'north' is in two places"),
        (CSV.replace("-1", "border"), "line 5: expected a whole number"),
        (ANN.replace("'b'", "'e'"), "line 8: plants has no column 'e'"),
        (ANN[:-30], "line 11: this is not valid XML"),
        (ANN.replace("?>", "?><!DOCTYPE a [<!ENTITY b 'c'>]>"), "line 1: .* no DOCTYPE"),
        (ANN.replace("cpxBenders", "x"), "no annotation cpxBendersPartition"),
    ],
    ids=range(10),
)
def test_refusals(model, save, text, message):
    with pytest.raises(InputError, match=message):
        read_result(save(text, "r"), model)


@pytest.mark.parametrize("seed", range(2))
def test_a_damaged_file_gets_a_valid_result_or_a_refusal(model, save, seed):
    rng, outcomes = random.Random(seed), set()
    texts = [*TEXTS.values(), ANN, ANN, DEC + "MASTERVARS b BLOCKVARS 2 d LINKINGVARS a\n"]
    for _ in range(150):
        content = mutated(rng.choice(texts).encode(), rng)
        path = save(content, "r" + rng.choice(["", ".dec", ".blk", ".block", ".csv", ".ann"]))
        try:
            outcomes.add(len(labels(read_result(path, model))[0]))
        except InputError as refusal:
            outcomes.add(str(path) in str(refusal))
    assert outcomes == {4, True}
