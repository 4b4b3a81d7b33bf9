import pytest

from decomp_framework import registry
from support import invoke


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
    monkeypatch.chdir(tmp_path)
    return invoke
