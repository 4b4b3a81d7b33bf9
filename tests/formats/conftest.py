"""Fixtures that save a text and read it, or run a command without a process of its own."""

import json
import warnings

import pytest
from typer.testing import CliRunner

from decomp_framework import DecompWarning, read_matrix
from decomp_framework.cli import build_app


@pytest.fixture(autouse=True)
def quiet_notes():
    """A test that cares about a note asks for it with `pytest.warns`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DecompWarning)
        yield


@pytest.fixture
def save(tmp_path):
    def save(content, name="model"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(save):
    return lambda content, name="model", **options: read_matrix(
        save(content, name), {key.replace("_", "-"): value for key, value in options.items()}
    )


@pytest.fixture
def command():
    """Returns the exit status and the output, parsed for --json. Refusals are raised."""

    def command(*words):
        done = CliRunner().invoke(build_app(), list(map(str, words)), catch_exceptions=False)
        return done.exit_code, json.loads(done.stdout) if "--json" in words else done.stdout

    return command
