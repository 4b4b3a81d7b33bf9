"""The HTML report by keyboard, by touch and on a small screen."""

import numpy as np
import pytest
import scipy.sparse as sp

from decomp_framework import BORDER, Decomposition, Matrix

FOCUS = "document.activeElement.closest('[id]')?.id"


@pytest.fixture(scope="module")
def knapsacks():
    """Twelve blocks of one row and five columns, and five linking rows."""
    pattern = sp.vstack([sp.block_diag([np.ones((1, 5))] * 12), sp.hstack([sp.eye_array(5)] * 12)])
    matrix = Matrix(
        pattern,
        row_names=[f"r{row}" for row in range(17)],
        column_names=[f"c{column}" for column in range(60)],
    )
    return Decomposition(matrix, [*range(12), *[BORDER] * 5], np.arange(60) // 5)


def names(tip):
    return [line.split()[1] for line in tip[:2]]


def test_tab_passes_through_every_control_and_back(browser, show, result_of, knapsacks):
    show(result_of(knapsacks, knapsacks))
    stops = ["choices", "before", "after", "zoom-out", "zoom-in", "reset", "matrix", "blocks"]
    for stop in [*stops, "more"]:
        browser.press("Tab")
        assert browser.evaluate(FOCUS) == stop
    for stop in reversed(stops):
        browser.press("Tab", shift=True)
        assert browser.evaluate(FOCUS) == stop


@pytest.mark.parametrize("key", ["Enter", " "])
def test_keys_choose_an_alternative_and_a_block(browser, show, result_of, knapsacks, key):
    pairs = Decomposition(knapsacks.matrix, knapsacks.row_blocks // 2, knapsacks.column_blocks // 2)
    show(result_of(knapsacks, pairs))
    browser.press("Tab", "ArrowDown", key)
    assert len(browser.table("blocks")) == 6
    browser.press(*["Tab"] * 7, "End", "ArrowUp", key)
    browser.press("Tab", shift=True)
    assert all(line.endswith("(block 4)") for line in browser.tip()[:2])


def test_the_arrow_keys_name_one_cell_after_another(browser, show, result_of, knapsacks):
    show(result_of(knapsacks))
    browser.press(*["Tab"] * 7)
    assert names(browser.tip()) == ["r8", "c30"]
    browser.press("ArrowUp", "ArrowUp", "ArrowRight")
    assert browser.tip() == ["row r6 (block 6)", "column c31 (block 6)", "nonzero"]
    browser.press("+", "+", "+", *["ArrowLeft"] * 12)  # beyond the eight columns in view
    assert browser.tip() == ["row r6 (block 6)", "column c19 (block 3)", "zero"]
    browser.press(*["ArrowDown"] * 7, shift=True)
    assert names(browser.tip()) == ["r16", "c19"]
    browser.press("Tab")
    assert browser.tip() is None


def test_the_tip_follows_a_zoom_by_keys(browser, show, result_of, knapsacks):
    show(result_of(knapsacks))
    browser.click("#blocks tbody tr:nth-child(2)")
    browser.press("Tab", shift=True)
    near = browser.hover(0.9, 0.9)
    browser.press("-", "-", "-", "-")
    assert near != browser.tip()
    assert names(browser.tip()) == ["r15", "c54"]  # nine tenths of the whole matrix


def test_a_tap_names_a_cell_after_the_finger_has_left(browser, show, result_of, knapsacks):
    show(result_of(knapsacks), 400, 700)
    assert names(browser.tap(7.5 / 60, 1.5 / 17)) == ["r1", "c7"]


@pytest.mark.parametrize("block", [0, 7])
def test_a_chosen_block_comes_into_view_in_the_centre(browser, show, result_of, knapsacks, block):
    show(result_of(knapsacks), 400, 500)
    browser.click(f"#blocks tbody tr:nth-child({block + 1})")
    box = browser.box("#matrix")
    assert 0 <= box["top"] < box["bottom"] <= 500
    for y in (0.46, 0.54):
        assert names(browser.hover(0.5, y)) == [f"r{block}", f"c{5 * block + 2}"]


def test_the_keyboard_s_cursor_follows_the_chosen_block(browser, show, result_of, knapsacks):
    show(result_of(knapsacks))
    browser.hover(0.02, 0.98)
    browser.click("#blocks tbody tr:nth-child(6)")
    browser.press("Tab", shift=True)
    assert names(browser.tip()) == ["r5", "c27"]


def test_the_wheel_alone_scrolls_the_page(browser, show, result_of, knapsacks):
    show(result_of(knapsacks), 400, 600)
    browser.hover(0.5, 0.5)
    scrolled = "window.scrolled = new Promise((done) => (window.onscroll = () => done(true))); 0"
    browser.evaluate(scrolled)
    browser.mouse("mouseWheel", "#matrix", deltaX=0, deltaY=120)
    assert browser.evaluate("window.scrolled")
    browser.mouse("mouseWheel", "#matrix", deltaX=0, deltaY=-500)
    assert browser.evaluate("element('matrix').className") == ""


def test_a_thin_border_can_be_pointed_at(browser, show, result_of):
    pattern = sp.hstack([sp.eye_array(3000), np.ones((3000, 2))])
    matrix = Matrix(pattern)
    show(result_of(Decomposition(matrix, np.arange(3000), [*range(3000), BORDER, BORDER])))
    assert browser.hover(0.978, 0.5)[1:] == ["column c3000 (border)", "nonzero"]
    browser.press(*["Tab"] * 7, "ArrowRight")
    assert browser.tip()[1] == "column c3001 (border)"
    assert "drawn wider" in browser.text("#help")
