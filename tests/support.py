"""What all tests share. The strategies and oracles are those that plugin authors get."""

import subprocess
import sys
from pathlib import Path

import pytest

from decomp_toolkit.testing import assert_feasible as assert_feasible
from decomp_toolkit.testing import patterns as patterns
from decomp_toolkit.testing import requests as requests
from decomp_toolkit.testing import smallest_border as smallest_border
from decomp_toolkit.testing.strategies import FORMS as FORMS

ROOT = Path(__file__).resolve().parents[1]


def instance(name):
    """The path of a public instance, which the project may not ship; skips without it."""
    path = ROOT.parent / "shared" / "instances" / name
    if not path.exists():
        pytest.skip(f"the public instance {name} is not beside the checkout")
    return path


def install_plugin(folder, entry, module, source):
    """Make `folder`, once it is on the path, hold a one-module distribution with an entry point."""
    (folder / f"{module}.py").write_text(source)
    info = folder / f"{module}-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {module}\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[decomp]\n{entry} = {module}\n")


def decomp(*words, **keywords):
    """Run the command in a process of its own."""
    command = [sys.executable, "-m", "decomp_framework", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **keywords)


def invoke(*words):
    """Run the command in this process, where an error is raised and not printed."""
    from typer.testing import CliRunner

    from decomp_framework.cli import build_app

    return CliRunner().invoke(build_app(), list(map(str, words)), catch_exceptions=False)
