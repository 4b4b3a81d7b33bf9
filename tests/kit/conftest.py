import pytest

from decomp_framework import registry


@pytest.fixture
def own_registry():
    """What a test registers is gone afterwards."""
    registry.cache_clear()
    yield
    registry.cache_clear()
