"""Every built-in component passes the suite of its kind. The partitioners have their own file."""

from importlib.metadata import distribution

from decomp_framework import Decomposer, GraphModel, Measure, Refiner, registry
from decomp_toolkit.testing import DecomposerSuite, GraphModelSuite, MeasureSuite, RefinerSuite

OURS = distribution("decomp-framework").entry_points.select(group="decomp").names
SUITES = {
    GraphModel: GraphModelSuite,
    Measure: MeasureSuite,
    Decomposer: DecomposerSuite,
    Refiner: RefinerSuite,
}

for base, suite in SUITES.items():
    for part in registry().all(base):
        if registry().origin(part) in OURS:
            title = f"Test{base.__name__}_{part.name.replace('-', '_')}"
            globals()[title] = type(title, (suite,), {"name": part.name})
