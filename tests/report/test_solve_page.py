"""The page of a solve, in a real Chromium."""

import re
from dataclasses import replace

import numpy as np
import pytest

from block_mips import INF, mip
from decomp_framework import Matrix
from decomp_solve import Answer

HOSTILE = "</script><b id=bold>$data"
STEPS = [
    (0.1, "plain", "solution", -25_595_230, None),
    (0.4, "dantzig-wolfe", "bound", -25_595_230, -1_000_000),
    *((1 + at / 10, "neighbourhood", "solution", -1_060_000 + 1000 * at, -1e6) for at in range(30)),
]
# The words that are spread over two lines. Only a model's long names may be.
BROKEN_WORDS = """(() => {
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), broken = [];
  while (texts.nextNode()) {
    const node = texts.currentNode, range = new Range();
    if (node.parentElement.closest("script, .name")) continue;
    for (const word of node.data.matchAll(/[\\w,.]+/g)) {
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      if (new Set([...range.getClientRects()].map((box) => box.top)).size > 1) broken.push(word[0]);
    }
  }
  return broken;
})()"""


@pytest.fixture(scope="module")
def answer():
    names = [*(f"shipment_from_the_harbour({at},tuesday)" for at in range(1500)), "dust", HOSTILE]
    bare = mip(np.ones((2, 1502)), np.ones(1502), [5, -INF], [INF, 4], INF)
    keys = "seconds", "strategy", "kind", "objective", "bound"
    facts = {"cpu_seconds": 12.5, "remark": "no blocks are linked only by `columns`"}
    return Answer(
        "feasible",
        Matrix(bare.csr, row_names=["need", "room"], column_names=names, model=bare.model),
        values=np.array([*(1_234_567.25 + np.arange(1500)), 3e-12, 0]),
        duals=np.array([-64.5, 0]),
        violation=2.5e-7,
        message="A solution, not proved optimal: objective -1,031,000, bound -1,000,000.",
        seconds=5,
        history=tuple(dict(zip(keys, step, strict=True)) for step in STEPS),
        strategies={"plain": facts | {"remark": None}, "neighbourhood": facts},
    )


def search(browser, section, text):
    browser.evaluate(f"document.querySelector('#{section} input').select()")
    browser.call("Input.insertText", text=text)
    return browser.table(section)


def test_the_chart_draws_only_values_that_occurred(browser, show, answer):
    show(answer)
    labels = browser.evaluate(
        "[...document.querySelectorAll('#progress text[text-anchor=end]')].map((text) =>"
        " [text.textContent, text.getAttribute('y'), text.getBoundingClientRect().left])"
    )
    assert min(left for *_, left in labels) >= browser.box("#progress")["left"]
    values, heights = np.array([[text.replace(",", ""), y] for text, y, _ in labels], float).T
    path = browser.evaluate("document.querySelector('path.solution').getAttribute('d')")
    levels = np.array(re.findall(r"([\d.]+)H", path), float)
    drawn = np.polyval(np.polyfit(heights, values, 1), levels)
    assert drawn == pytest.approx([step[3] for step in STEPS[2:]], abs=100)
    assert "solution starts beyond the chart, at -25,595,230" in browser.text("figcaption")


def test_the_improvements_and_the_strategies_are_explained(browser, show, answer):
    show(answer)
    browser.click("#improvements button")
    improvements = browser.table("improvements")
    assert len(improvements) == len(STEPS)
    assert improvements[0] == [
        "3.90", "solution by neighbourhood", "-1,031,000", "-1,000,000", "3.01%"
    ]  # fmt: skip
    assert improvements[-1] == ["0.10", "solution by plain", "-25,595,230", "", ""]
    plain, neighbourhood = browser.table("strategies")
    assert "whole model" in plain[0]
    assert neighbourhood[1:] == ["12.5", "30", "0", "no blocks are linked only by columns"]
    assert "a bound is a value that no solution can beat" in browser.text("#strategies")


def test_every_value_can_be_found_and_noise_is_not_listed(browser, show, answer):
    show(answer)
    assert browser.text("#values output") == "20 of 1,500 shown."
    assert "no row by more than 2.5e-07" in browser.text("#values p")
    assert search(browser, "values", "HARB*(1499,") == [
        ["shipment_from_the_harbour(1499,tuesday)", "1,236,066.25"]
    ]
    assert search(browser, "values", "dust") == [["dust", "3e-12"]]
    assert search(browser, "values", "bold") == [[HOSTILE, "0"]]
    assert browser.evaluate("document.getElementById('bold')") is None
    assert browser.table("duals") == [["need", "-64.5"]]


@pytest.mark.parametrize("width", [320, 400, 720])
def test_no_word_or_number_breaks_on_a_narrow_page(browser, show, answer, width):
    show(answer, width, 700)
    assert browser.evaluate(BROKEN_WORDS) == []
    root = "document.documentElement"
    assert browser.evaluate(f"{root}.scrollWidth") == browser.evaluate(f"{root}.clientWidth")


def test_a_conflict_and_a_ray_have_their_tables_and_no_empty_chart(browser, show, answer):
    message = "The model is infeasible.\nThese 2 rows cannot all hold:\n  need: abridged"
    conflict = {"rows": ["need", "room"], "block": None, "is_minimal": True}
    history = answer.history[:1]
    infeasible = Answer("infeasible", answer.matrix, message=message, conflict=conflict)
    show(replace(infeasible, history=history))
    (name, need), (_, room) = browser.table("conflict")
    assert name == "need" and need.endswith("(1,491 more) >= 5") and room.endswith("<= 4")
    assert "abridged" not in browser.text("body")
    assert browser.evaluate("document.querySelector('svg')") is None
    show(Answer("unbounded", answer.matrix, ray={HOSTILE: 1.0, "dust": -0.5}))
    assert browser.table("ray") == [[HOSTILE, "1"], ["dust", "-0.5"]]
