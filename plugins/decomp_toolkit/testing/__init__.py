"""Strategies, oracles and conformance suites for a plugin's tests. Needs the extra `testing`.

A suite runs under pytest once a subclass names a registered component:

    class TestSpectral(PartitionerSuite):
        name = "spectral"
"""

import pytest

pytest.register_assert_rewrite(
    *(f"{__name__}.{name}" for name in ("backends", "oracles", "solving", "suites"))
)

from .backends import BackendSuite  # noqa: E402
from .oracles import assert_feasible, smallest_border  # noqa: E402
from .solving import StrategySuite  # noqa: E402
from .strategies import decompositions, hypergraphs, patterns, requests  # noqa: E402
from .suites import (  # noqa: E402
    DecomposerSuite,
    GraphModelSuite,
    MeasureSuite,
    PartitionerSuite,
    RefinerSuite,
)

__all__ = [
    "BackendSuite",
    "DecomposerSuite",
    "GraphModelSuite",
    "MeasureSuite",
    "PartitionerSuite",
    "RefinerSuite",
    "StrategySuite",
    "assert_feasible",
    "decompositions",
    "hypergraphs",
    "patterns",
    "requests",
    "smallest_border",
]
