import pytest
from typer.testing import CliRunner

from decomp_framework import registry


@pytest.fixture
def plugins(monkeypatch):
    """The registry, which forgets what the test registers."""
    known = registry()
    monkeypatch.setattr(known, "_components", dict(known._table()))
    monkeypatch.setattr(known, "_origins", dict(known._origins))
    return known


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `decomp` in this process and in an empty folder. Its errors are raised."""
    from decomp_framework.cli import build_app

    monkeypatch.chdir(tmp_path)
    app = build_app()
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
