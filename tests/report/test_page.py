"""The HTML report, in a real Chromium."""

import io
import json
import re
import shlex
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread

from decomp_framework import Decomposition, Matrix, Settings, decompose, read_result
from decomp_framework.toolkit.files import write_matrix
from decomp_generate.families import planted_model
from support import decomp

CTRL = 2


def test_hovering_names_the_cell_before_and_after(browser, show, result_of, planted):
    show(result_of(planted))
    matrix = planted.matrix
    dense = matrix.csr.toarray()
    for button, rows, columns in (
        ("#after", planted.row_permutation, planted.column_permutation),
        ("#before", range(matrix.rows), range(matrix.columns)),
    ):
        browser.click(button)
        filled = np.argwhere(dense[rows][:, columns])
        for y, x in [*filled[:: len(filled) // 3], (0, matrix.columns - 1)]:
            row, column, entry = browser.hover((x + 0.5) / matrix.columns, (y + 0.5) / matrix.rows)
            assert row.split()[1] == matrix.row_names[rows[y]]
            assert column.split()[1] == matrix.column_names[columns[x]]
            assert entry == ("nonzero" if dense[rows[y], columns[x]] else "zero")


def test_the_tables_and_the_picture(browser, show, result_of, planted):
    show(result_of(planted))
    assert "not proved smallest" in browser.text("header") and "feasible" not in browser.text(
        "body"
    )
    assert browser.table("blocks") == [[str(block), "6", "24"] for block in range(4)]
    assert browser.table("families") == [["capacity_*", "rows", "6"]]
    name, score = browser.table("measures")[0]
    assert name.startswith("white") and "outside both the border and the blocks" in name
    assert score == "0.6000"
    image = imread(io.BytesIO(browser.screenshot()))[..., :3] * 255
    for ink in ((0, 90, 150), (213, 94, 0)):
        assert (np.abs(image - ink).max(axis=2) < 2).sum() > 3000


def test_zooming_dragging_and_choosing_a_block(browser, show, result_of, planted):
    show(result_of(planted))
    assert browser.hover(0.9, 0.9)[0].endswith("(border)")
    browser.mouse("mouseWheel", "#matrix", 0.01, 0.01, deltaX=0, deltaY=-1000, modifiers=CTRL)
    assert browser.hover(0.5, 0.5)[0].endswith("(block 0)")
    browser.mouse("mousePressed", "#matrix", 0.5, 0.9, button="left", clickCount=1)
    browser.mouse("mouseMoved", "#matrix", 0.5, 0.3, button="left")
    browser.mouse("mouseReleased", "#matrix", 0.5, 0.3, button="left", clickCount=1)
    assert browser.hover(0.5, 0.5)[0].endswith("(block 1)")
    browser.click("#blocks tbody tr:nth-child(3)")
    assert all(line.endswith("(block 2)") for line in browser.hover(0.5, 0.5)[:2])
    browser.click("#reset")
    assert browser.hover(0.9, 0.9)[0].endswith("(border)")


def test_an_alternative_replaces_the_view(browser, show, result_of, planted):
    halves = Decomposition(planted.matrix, planted.row_blocks // 2, planted.column_blocks // 2)
    show(result_of(planted, halves))
    assert [row[:2] for row in browser.table("choices")] == [["0", "4"], ["1", "2"]]
    browser.click("#choices tbody tr:nth-child(2)")
    assert browser.text("#message") == "Alternative 1: 2 blocks linked by 6 rows capacity_*."
    assert browser.table("measures")[0][1] == "0.4000"
    assert browser.table("blocks") == [["0", "12", "48"], ["1", "12", "48"]]
    assert browser.hover(0.4, 0.3)[0].endswith("(block 0)")


def test_names_stay_text(browser, show, result_of):
    name = '</script><b id=bold>$script &amp; "x"'
    matrix = Matrix(np.ones((2, 2)), name=name, row_names=["r", name], column_names=[name, "c"])
    show(replace(result_of(Decomposition(matrix, [0, -1], [0, 0])), message=name))
    assert browser.text("h1") == browser.text("#message") == name
    assert browser.table("families")[0][0] == name
    assert browser.hover(0.25, 0.75)[:2] == [f"row {name} (border)", f"column {name} (block 0)"]
    assert browser.evaluate("document.getElementById('bold')") is None


def test_the_command_repeats_the_run(browser, show, planted, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = tmp_path / "it's a model.mps"
    write_matrix(planted.matrix, model)
    result = decompose(model, 2, by_name=r"^(?:flow|balance)_(\d+)", border="capacity_*")
    show(result)
    program, *words = shlex.split(browser.text("#command"))
    again = json.loads(decomp(*words, "--json").stdout)
    assert program == "decomp"
    assert again["row_blocks"] == result.decomposition.row_blocks.tolist()


@pytest.mark.parametrize("picked", [False, True])
def test_the_command_writes_the_chosen_alternative(browser, show, tmp_path, monkeypatch, picked):
    monkeypatch.chdir(tmp_path)
    write_matrix(planted_model("flow", 6, 6).matrix, tmp_path / "model.mps")
    result = decompose("model.mps", top=2, effort="fast")
    show(result.alternative(1) if picked else result)
    browser.click("#choices tbody tr:last-child")
    _, *words = shlex.split(browser.text("#command"))
    # This suffix must not bring in a purpose, and with it other blocks.
    decomp(*words, "-o", "other.dec")
    written = read_result(words[-1], result.decomposition.matrix).decomposition
    assert written.line_blocks.tolist() == result.alternatives[0].line_blocks.tolist()
    assert written.line_blocks.tolist() != result.decomposition.line_blocks.tolist()


def test_a_large_model_gives_a_small_page(browser, show, result_of):
    large = planted_model("planted", 300, 240, border_rows=4, border_columns=3)
    assert large.matrix.nonzeros > 500_000
    assert show(result_of(large)).stat().st_size < 1_500_000
    assert not browser.evaluate("document.getElementById('coarse').hidden")
    row, column, _ = browser.hover(0.501 / 1.03, 0.501 / 1.03)  # the border is drawn wider
    count, name = re.fullmatch(r"(\d+) rows, such as (\S+) \(block 150\)", row).groups()
    assert abs(int(count) - large.matrix.rows / 2000) < 1
    assert large.row_blocks[list(large.matrix.row_names).index(name)] == 150
    assert column.endswith("(block 150)")
    last = large.matrix.column_names[large.border_columns[-1]]
    assert browser.hover(0.995, 0.5)[1] == f"column {last} (border)"
    for listed in (8, 208):
        assert len(browser.table("blocks")) == listed
        assert browser.text("#listed") == f"{listed} of 300 blocks"
        browser.click("#more")
    assert len(browser.table("blocks")) == 300
    assert browser.text("#more") is None


def test_quoted_names_are_set_as_code(browser, show, result_of, planted):
    show(replace(result_of(planted), message="Linked by 6 rows `<b>_*`."))
    assert browser.text("#message") == "Linked by 6 rows <b>_*."
    assert browser.text("#message code") == "<b>_*"
    assert browser.evaluate("document.getElementById('verdict')") is None


def trial(sign):
    """The details of a purpose that raced three candidates."""
    shape = {"blocks": 4, "border_rows": 6, "border_columns": 0, "largest_share": 0.25}
    race = [
        ("row classes", 130.5, "chosen", [[1, None], [2, -1e9 * sign], [5, 110 * sign]]),
        ("<i id=slanted>", 104, "cut short", [[1, 100 * sign]]),
        ("pattern", None, "integral", []),
    ]
    candidates = [
        {"origin": origin, **shape, "bound": bound and sign * bound, "outcome": outcome}
        | {
            "rounds": 10 * len(steps),
            "progress": steps and [*steps, [10 * len(steps), sign * bound]],
        }
        for origin, bound, outcome, steps in race
    ]
    return {
        "verdict": "It beats the cuts.",
        "worthwhile": True,
        "lp_bound": 100 * sign,
        "root_bound": 120 * sign,
        "identical_blocks": [[0, 1, 2, 5], [3], [4, 6]],
        "candidates": candidates,
    }


@pytest.mark.parametrize("sign", [1, -1])
def test_a_verdict_shows_the_candidates_and_their_progress(browser, show, result_of, planted, sign):
    show(replace(result_of(planted), message="4 blocks. It beats the cuts.", details=trial(sign)))
    assert browser.text("#message") == "4 blocks."
    assert browser.text("#verdict h2") == "Looks worthwhile"
    assert browser.text("#verdict .quiet").endswith("identical blocks: 0 to 2, 5; 4, 6")
    assert browser.table("choices") == [
        ["0 row classes", str(sign * 130.5), "chosen", "4", "6", "0", "25.0%", "30"],
        ["1 <i id=slanted>", str(sign * 104), "cut short", "4", "6", "0", "25.0%", "10"],
        ["2 pattern", "—", "integral", "4", "6", "0", "25.0%", "0"],
    ]
    assert "cut short: " in browser.text("#notes") and "stalled" not in browser.text("#notes")
    marks = "[...document.querySelectorAll('#progress circle, #progress .level')]"
    rival, chosen, lp, root = browser.evaluate(
        f"{marks}.map((mark) => mark.getBBox()).map((box) => box.y + box.height / 2)"
    )
    assert sign * (lp - root) > 50
    # The first bound lies far beyond the frame, and must not run along its edge.
    assert re.match(
        r"M[\d. ]+M", browser.evaluate("document.querySelector('.chosen').getAttribute('d')")
    )
    assert (np.array([rival, chosen]) - lp) / (root - lp) == pytest.approx([0.2, 1.525], abs=0.01)


@pytest.mark.parametrize("place", [1, 2])
def test_an_alternative_brings_its_own_bound(browser, show, result_of, planted, place):
    """Wherever the purpose has listed it among the candidates."""
    halves = Decomposition(planted.matrix, planted.row_blocks // 2, planted.column_blocks // 2)
    details = trial(1)
    details["candidates"].insert(place, details["candidates"].pop(1) | {"blocks": 2})
    settings = Settings(purpose="dantzig-wolfe", top=2)
    show(replace(result_of(planted, halves), details=details, settings=settings))
    assert "--pick" not in browser.text("#command")
    top = browser.box("#choices")["top"]
    browser.click("#choices tbody tr:nth-child(2)")
    assert browser.box("#choices")["top"] == top
    assert browser.text("#verdict h2").startswith("Not chosen")
    assert browser.text("#verdict .quiet").endswith("this decomposition: 104")
    assert re.search(r" --pick=1 -o \S+\.dec$", browser.text("#command"))
    browser.click("#choices tbody tr:nth-child(3)")  # whose labels were not kept
    assert len(browser.table("blocks")) == 2
    browser.click("#choices tbody tr:nth-child(1)")
    assert browser.text("#verdict h2").startswith("Looks worthwhile")


@pytest.mark.parametrize("width", [320, 400, 820, 1280])
def test_nothing_is_cut_off_at_any_width(browser, show, planted, width):
    name = "a_name_without_any_space_" * 4
    matrix = Matrix(planted.matrix.csr, name=name, row_names=[f"{name}{at}" for at in range(30)])
    found = Decomposition(matrix, planted.row_blocks, planted.column_blocks)
    mixture = "0.25*border_number + 0.25*set_partitioning_white + 0.5*block_balance"
    result = replace(decompose(matrix, 4, measure=mixture, effort="fast"), alternatives=(found,))
    details = trial(1234567.8)
    for each in (result, replace(result, details=details, source=f"{name}.mps")):
        show(each, width, 700)
        browser.click("#choices tbody tr:nth-child(2)")
        assert browser.hover(0.98, 0.98)
        edges = "[...document.querySelectorAll('body *')].map((e) => e.getBoundingClientRect())"
        room = browser.evaluate("document.documentElement.clientWidth")
        assert browser.evaluate(f"{edges}.every((box) => box.left >= 0 && box.right <= {room})")
        assert browser.evaluate("document.documentElement.scrollWidth") == room


@pytest.mark.parametrize(
    "details",
    [
        {},
        {"candidates": 3, "identical_blocks": "all", "lp_bound": "low", "worthwhile": []},
        {"candidates": [7, {"progress": [[0, 5], [1], "x"], "bound": np.inf}], "lp_bound": 5},
    ],
)
def test_a_verdict_needs_no_other_detail(browser, show, result_of, planted, details):
    show(replace(result_of(planted), details={"verdict": "Try it.", **details}))
    assert browser.text("#verdict p") == "Try it."
