"""Each page's `sh` and `python` blocks run as written, and print what its `output` blocks show."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
RUNNERS = {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}
END_OF_BLOCK = "@@@"


def snippets(page):
    """The language and code of each block, and the output shown right after it."""
    block = r"^```(sh|python)\n(.*?)^```\n(?:\n```output\n(.*?)^```)?"
    return re.findall(block, page.read_text(encoding="utf-8"), re.S | re.M)


def timeless(text):
    """Without the seconds, which vary, and without regard to where lines are wrapped."""
    return " ".join(re.sub(r"\d+\.\d+ s\b", "some s", text).split())


def assert_shows(printed, shown):
    """A `…` in the manual stands for output that is left out."""
    rest = timeless(printed)
    for piece in filter(None, map(timeless, shown.split("…"))):
        assert piece in rest, printed
        rest = rest.partition(piece)[2]


@pytest.mark.parametrize("page", list(filter(snippets, PAGES)), ids=lambda page: page.name)
def test_snippets_run_and_print_what_is_shown(page, tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    # Shell blocks go first: they make the files that Python blocks read.
    for language, runner in RUNNERS.items():
        blocks = [(code, shown) for kind, code, shown in snippets(page) if kind == language]
        ending = f"echo {END_OF_BLOCK}\n" if language == "sh" else f"print({END_OF_BLOCK!r})\n"
        done = subprocess.run(
            [*runner, "".join(code + ending for code, _ in blocks)],
            cwd=tmp_path,
            env={**os.environ, "PATH": path},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        for (_, shown), printed in zip(blocks, done.stdout.split(END_OF_BLOCK), strict=False):
            assert_shows(printed, shown)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_output_follows_its_code(page):
    followed = sum(bool(shown) for _, _, shown in snippets(page))
    assert followed == page.read_text(encoding="utf-8").count("```output")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"]\(([^):#]*)#?([^):]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in (re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings)


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in readme] == []
