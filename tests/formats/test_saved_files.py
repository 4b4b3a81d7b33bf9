"""Files as people save and pack them, damaged files, and the limits."""

import bz2
import gzip
import io
import json
import lzma
import random
import re
import subprocess
import sys
import textwrap
import tracemalloc
import zipfile

import pytest
import scipy.sparse as sp

from decomp_formats.input import unpacking
from decomp_framework import (
    DecompWarning,
    Format,
    InputError,
    Source,
    Stopped,
    read_matrix,
    read_result,
    registry,
)
from formats import fuzz
from formats.samples import (
    COLUMN_BLOCKS,
    DEC,
    DENSE,
    HB,
    LP,
    MPS,
    MTX,
    ROW_BLOCKS,
    SPECIAL_LP,
    SPECIAL_MPS,
    facts,
    result_for,
)
from support import decomp

TEXTS = {"mps": MPS, "lp": LP, "mtx": MTX, "rua": HB}


def zipped(*contents):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for at, content in enumerate(contents):
            archive.writestr(f"folder/file{at}", content)
        archive.writestr("__MACOSX/folder/._file0", "what macOS adds")
    return buffer.getvalue()


PACKERS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zip": zipped}
SAVERS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank-lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "no-final-newline": lambda text: text.rstrip().encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
    **{name: lambda text, pack=pack: pack(text.encode()) for name, pack in PACKERS.items()},
}


@pytest.mark.parametrize("saver", SAVERS)
@pytest.mark.parametrize("suffix", TEXTS)
def test_the_content_decides_however_it_was_saved(read, suffix, saver):
    clean = facts(read(TEXTS[suffix]))
    for name in (f"Mein Größtes.{suffix.upper()}", "wrong.mtx.gz", "wrong.lp"):
        assert facts(read(SAVERS[saver](TEXTS[suffix]), name)) == clean


RETYPINGS = {
    "upper": str.upper,
    "lower": str.lower,
    "tabs": lambda text: re.sub(" +", "\t", text),
    "wide": lambda text: text.replace(" ", "   "),
    "no-break": lambda text: text.replace(" ", "\xa0"),
    "indented": lambda text: textwrap.indent(text, "  "),
    "windows": lambda text: SAVERS["utf-16"](text.replace("\n", " \n\n")),
}


@pytest.mark.parametrize("retyped", RETYPINGS.values(), ids=RETYPINGS)
def test_every_dialect_reads_the_same_in_other_blanks_and_letter_case(read, retyped):
    def unnamed(matrix):
        return facts(matrix) | {"rows": None, "columns": None}, matrix.model.special

    for suffix, text in fuzz.SAMPLES:
        assert unnamed(read(retyped(text.decode()), f"m{suffix}")) == unnamed(read(text))


@pytest.mark.parametrize("saver", SAVERS)
def test_decompositions_too(read, save, saver):
    matrix = read(MPS)
    stored = json.dumps(result_for(matrix, ROW_BLOCKS, COLUMN_BLOCKS).to_dict(), indent=1)
    for text in (DEC, "0 2\n0\n1\n1 1\n2\n", stored):
        found = read_result(save(SAVERS[saver](text), "result"), matrix).decomposition
        assert (list(found.row_blocks), list(found.column_blocks)) == (ROW_BLOCKS, COLUMN_BLOCKS)


@pytest.mark.parametrize("packer", PACKERS)
def test_a_packed_npz(read, packer):
    sp.save_npz(buffer := io.BytesIO(), sp.csr_array(DENSE))
    assert facts(read(PACKERS[packer](buffer.getvalue())))["entries"] == DENSE


def test_a_line_end_across_two_chunks_counts_once(read, monkeypatch):
    monkeypatch.setattr(unpacking, "CHUNK_BYTES", 1)
    with pytest.raises(InputError, match="line 15: 'one' is not a number"):
        read(SAVERS["crlf"](MPS.replace("mix                 -1", "mix one")))


@pytest.mark.parametrize("text", [MPS, LP], ids=["mps", "lp"])
def test_encodings(read, text):
    with pytest.warns(DecompWarning, match="read as Latin-1"):
        assert read(text.replace("south", "süden").encode("latin-1")).row_names[2] == "süden"
    russian = text.replace("south", "юг").encode("cp1251")
    assert read(russian, encoding="cp1251").row_names[2] == "юг"


def test_standard_input_may_be_packed(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(LP.encode()))))
    assert facts(read_matrix("-"))["entries"] == DENSE


def test_reading_loads_no_heavy_library(save):
    script = "import sys, decomp_framework as d; [*map(d.read_matrix, sys.argv[1:])]; "
    script += "print({'numba', 'pyomo', 'highspy'} & set(sys.modules))"
    paths = [save(text, suffix) for suffix, text in TEXTS.items()]
    assert subprocess.check_output([sys.executable, "-c", script, *paths]).strip() == b"set()"


def test_the_command_refuses_with_one_line_and_status_2():
    done = decomp("info", "-", input=MPS.replace("ENDATA", ""))
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == (
        "Error: standard input, line 24: the file ends without ENDATA, so it may be cut short.\n"
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "line 1: the file is empty"),
        (b"Dear reader,\n", "not a matrix or model in any format"),
        (MPS.encode().replace(b"budget", b"\0", 1), "line 1: this is binary data"),
        (gzip.compress(MPS.encode())[:-9], "the archive is cut short"),
        (zipped(MPS, LP), "the archive holds 2 files"),
    ],
    ids=["empty", "prose", "binary", "cut", "two"],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "gone.mps", tmp_path):
        with pytest.raises(InputError, match="Cannot read"):
            read_matrix(path)


@pytest.mark.parametrize("suffix", TEXTS)
def test_a_file_without_its_last_lines_is_refused(read, suffix):
    lines = TEXTS[suffix].splitlines(keepends=True)
    for count in range(len(lines)):
        with pytest.raises(InputError):
            read("".join(lines[:count]), f"cut.{suffix}")


@pytest.mark.parametrize(
    "name", [*TEXTS, "special.mps", "special.lp", "dec", "block", "json", "zip"]
)
def test_a_damaged_file_gets_a_result_or_a_refusal(read, save, name):
    matrix, rng = read(MPS), random.Random(0)
    stored = json.dumps(result_for(matrix, ROW_BLOCKS, COLUMN_BLOCKS).to_dict(), indent=1)
    results = {"dec": DEC, "block": "0 2\n0 1\n1 1\n2\n", "json": stored}
    texts = TEXTS | results | {"special.mps": SPECIAL_MPS, "special.lp": SPECIAL_LP}
    original, refusals = zipped(MPS) if name == "zip" else texts[name].encode(), []
    for _ in range(60):
        path = save(fuzz.mutated(original, rng), f"damaged.{name}")
        try:
            read_result(path, matrix) if name in results else read_matrix(path)
        except InputError as refusal:
            refusals.append(str(refusal))
    assert refusals
    assert all("damaged" in refusal for refusal in refusals)


def test_a_damaged_file_of_any_dialect_too(save, tmp_path):
    rng = random.Random(0)
    assert all(fuzz.check(save(text, f"whole{suffix}"), rng) for suffix, text in fuzz.SAMPLES)
    assert {fuzz.check(fuzz.damaged(tmp_path, rng), rng) for _ in range(50)} == {True, False}


def refused_within(megabytes, path, message):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read_matrix(path)
        assert tracemalloc.get_traced_memory()[1] < megabytes * 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MTX.replace("4 4 8", f"{10**12} 4 8"), "line 3: .* max-dimension"),
        (MTX.replace("4 4 8", f"4 4 {10**12}"), "cut short"),
        (
            HB.replace("RUA              ", f"RUA {10**11}").replace("0          4", "04"),
            "max-dimension",
        ),
    ],
    ids=["rows", "entries", "hb"],
)
def test_a_header_claims_no_memory(save, text, message):
    refused_within(20, save(text), message)


@pytest.mark.parametrize("start", [MPS[:50].encode(), b"PK\x03\x04"], ids=["text", "zip"])
def test_an_archive_that_unpacks_to_ten_gigabytes_is_refused(save, start):
    endless = gzip.compress(start) + gzip.compress((b" " * 9999 + b"\n") * 1000) * 1000
    refused_within(100, save(endless, "bomb.mps.gz"), "max-unpack-ratio")


@pytest.mark.parametrize(
    ("limit", "low", "enough"),
    [("max-dimension", 3, 4), ("max-file-mb", 1e-4, 1e-2), ("max-line-mb", 1e-5, 1e-3)],
)
@pytest.mark.parametrize("suffix", TEXTS)
def test_each_limit_can_be_moved(read, suffix, limit, low, enough):
    with pytest.raises(InputError, match=f"--option {limit}=N raises it"):
        read(TEXTS[suffix], **{limit: low})
    assert facts(read(TEXTS[suffix], **{limit: enough}))["entries"] == DENSE


def test_the_unpack_ratio_can_be_raised(read, monkeypatch):
    monkeypatch.setattr(unpacking, "_SMALL_ARCHIVE", 1000)
    packed = bz2.compress((MPS + "\n" * 500_000).encode())
    with pytest.raises(InputError, match="max-unpack-ratio"):
        read(packed)
    assert facts(read(packed, max_unpack_ratio=1e5))["entries"] == DENSE


@pytest.mark.parametrize("suffix", TEXTS)
def test_reading_ends_at_the_next_piece_once_it_is_stopped(save, monkeypatch, suffix):
    monkeypatch.setattr(unpacking, "CHUNK_BYTES", 100)
    reader = registry().get(Format, "hb" if suffix == "rua" else suffix)
    with pytest.raises(Stopped, match="the time was up"):
        reader.read_matrix(Source(save(TEXTS[suffix]), stopped=lambda: True))


def test_the_names_of_claimed_rows_cost_nothing(read):
    names = read(MTX.replace("4 4 8", "3000000 4 8")).row_names
    assert sys.getsizeof(names) < 1000
    assert (len(names), names[-1], names[1:3]) == (3_000_000, "r2999999", ("r1", "r2"))
