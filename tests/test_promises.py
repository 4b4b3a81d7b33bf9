"""What programs may rely on. A release can add to these lists, and never takes from them."""

import re
from importlib import import_module

import pytest
from typer.main import get_command

import decomp_framework
from decomp_framework import Component, hooks, registry
from decomp_framework.cli import build_app
from support import ROOT

NAMES = {
    "decomp_framework": """BORDER Component Context DecompError DecompWarning Decomposer
        Decomposition Form Format GraphModel Hypergraph InputError Load Matrix Measure Model Option
        Output Partitioner PluginError Problem Refiner Result Settings Source Status Stopped
        compiled decompose hookimpl make_problem measure_from read_matrix read_result register
        registry Backend Outcome Solution Solver Purpose ObjectiveBound Ordering check
        check_settings InvalidDecomposition""",
    "decomp_framework.testing": """DecomposerSuite GraphModelSuite MeasureSuite PartitionerSuite
        RefinerSuite assert_feasible decompositions hypergraphs patterns requests
        smallest_border""",
    "decomp_exact": "assignment_model borndoerfer_model decomposition_of",
    "decomp_colgen": "Priced Pricer Pricing",
}
BOUNDS = "--form --load --min-rows --max-rows --min-columns --max-columns --measure"
SETTINGS = f"""{BOUNDS} --blocks -k --method --partitioner --allow-empty-blocks --by-name --border
    --refine --weights --dummy-ratio --imbalance --mode --runs --effort --time-limit --seed
    --threads --option --output -o --json --for --symmetric --matching"""
FLAGS = {
    "run": f"{SETTINGS} --start --top --pick",
    "sweep": f"""{SETTINGS} --retry --jobs -j --scheduler --kill-after --by-blocks --profile
        --profile-of""",
    "check": f"{BOUNDS} --option --json --for --symmetric --matching --pick -o --time-limit",
    "info": "--option --json",
    "plugins": "--json",
    "compile": "--threads",
    "split": "--output -o --blocks -k --option",
    "generate": """--output -o --blocks -k --size --border-rows --border-columns --scramble-names
        --seed --answer""",
}
COMPONENTS = {
    "method": """auto structure hyperrow hypercol hypercolrow bipartite exact assignment borndoerfer
        fixed-cost colgen""",
    "graph model": "hyperrow hypercol hypercolrow bipartite",
    "partitioner": "mtkahypar kahypar metis",
    "refiner": "search repair",
    "measure": """border_number border_area block_balance ferris_horn white useful_white
        foreseeing_white set_partitioning_white""",
    "format": "mps lp mtx hb npz json dec block ann csv pyomo highs png svg html",
    "pricer": "local mincut ip",
}
OPTIONS = """pricer solver symmetry relax write-model border-size encoding max-dimension max-file-mb
    max-unpack-ratio max-line-mb max-nesting"""
HOOKS = "decomp_components decomp_derived_components decomp_commands decomp_warm_ups"


@pytest.mark.parametrize("package", NAMES)
def test_a_package_exports_exactly_its_promised_names(package):
    module = import_module(package)
    assert set(module.__all__) == set(NAMES[package].split())
    assert all(getattr(module, name) is not None for name in module.__all__)


def test_the_manual_has_every_name_of_the_kernel():
    manual = " ".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    assert set(decomp_framework.__all__) <= set(re.findall(r"\w+", manual))


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command):
    parameters = get_command(build_app()).commands[command].params
    assert set(FLAGS[command].split()) <= {flag for p in parameters for flag in p.opts}


def test_components_options_and_hooks_keep_their_names():
    parts = registry().all(Component)
    for kind, names in COMPONENTS.items():
        assert set(names.split()) <= {part.name for part in parts if part.kind == kind}
    assert set(OPTIONS.split()) <= {option.name for part in parts for option in part.options}
    assert set(HOOKS.split()) <= set(dir(hooks))
