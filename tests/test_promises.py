"""What programs may rely on. A release can add to these lists, and never takes from them."""

import re
import subprocess
import sys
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
        check_settings InvalidDecomposition Capability Run Strategy Board Cuts""",
    "decomp_framework.testing": """DecomposerSuite GraphModelSuite MeasureSuite PartitionerSuite
        RefinerSuite BackendSuite
        StrategySuite assert_feasible decompositions hypergraphs patterns requests
        smallest_border""",
    "decomp_exact": "assignment_model borndoerfer_model decomposition_of",
    "decomp_colgen": "Priced Pricer Pricing",
    "decomp_dantzig_wolfe": "Block BlockAnswer BlockSolver BlockTask Tightened tighten",
    "decomp_dantzig_wolfe.testing": "BlockSolverSuite",
    "decomp_interior": "BlockFactor",
    "decomp_solve": """Answer read_answer solve Decomp register_with_pyomo set_start solve_linopy
        values_of solve_pypsa cvxpy_solver milp linprog""",
}
# The modules of `decomp_framework.toolkit`. Some now live in `decomp_toolkit`.
TOOLKIT = {
    "arguments": "FLAGS AsJson File Flag Options Outputs parse_options spellings with_settings",
    "bounds": "extreme_terms with_implied_bounds with_whole_bounds",
    "communities": "communities",
    "compiling": "compiled compiling in_place inlined now subroutine",
    "describing": "families_among joined phrases_for",
    "errors": "blame title unknown_name",
    "families": "Families copies_of families_of over_neighbours pattern_colours scattered",
    "files": """check_outputs plain_path vet_outputs write_matrix write_result write_whole
        writer_for""",
    "integrality": "plainly_integral",
    "labels": "spread",
    "lazy": "lazy_getattr",
    "lines": "LineGraph line_graph links may_border whole_lines",
    "models": "OBJECTIVE Group Indicator Product SpecialParts fresh",
    "names": "name_families",
    "pieces": "find_pieces pack",
    "pointers": "as_pointers",
    "pyomo_arrays": "to_arrays",
    "sources": "Content Input",
    "text": "counted one_line printable spreadsheet_safe",
    "union_find": "root_of",
    "workers": "Worker",
}
# Modules with these names in the third release.
MOVED = {
    "decomp_purposes.dantzig_wolfe": "Tightened tighten",
    "decomp_toolkit.arrays": "ROUNDING Floats Ints Mask box_minimum entry_rows extents joined",
    "decomp_toolkit.budgets": "Budgeted with_budgets",
    "decomp_toolkit.dask_cluster": "connect",
    "decomp_toolkit.engines": "Columns Engine EngineSolver Floats Indices Rows Run",
    "decomp_toolkit.extras": "lacking",
    "decomp_toolkit.fixing": "Fixer Rest",
    "decomp_toolkit.points": "TOLERANCE Checker objective_step piecewise_cost rounded_bound",
    "decomp_toolkit.presolving": "Presolved",
    "decomp_toolkit.relaxing": "relaxed_to",
    "decomp_toolkit.row_blocks": """MOST_SHARE Copies agreed_blocks column_copies decomposition_of
        largest_share pieces_of renumbered""",
    "decomp_toolkit.scaling": "cost_scale is_well_scaled with_tolerant_rows",
    "decomp_toolkit.solutions": "in_own_sense unbounded_or_infeasible without_columns",
    "decomp_toolkit.timing": "Stopwatch solve_for",
}
BOUNDS = "--form --load --min-rows --max-rows --min-columns --max-columns --measure"
SETTINGS = f"""{BOUNDS} --blocks -k --method --partitioner --allow-empty-blocks --by-name --border
    --refine --weights --dummy-ratio --imbalance --mode --runs --effort --time-limit --seed
    --threads --option --output -o --json --for --symmetric --matching"""
FLAGS = {
    "run": f"{SETTINGS} --start --top --pick --backend",
    "sweep": f"""{SETTINGS} --retry --jobs -j --scheduler --kill-after --by-blocks --profile
        --profile-of""",
    "check": f"""{BOUNDS} --option --json --for --symmetric --matching --pick -o --time-limit
        --backend""",
    "solve": """--gap --strategy --start --scheduler --option --output -o --json --time-limit
        --threads --seed --backend --blocks -k --by-name --border --absolute-gap --duals --no-duals
        --vertex --log --solver-option""",
    "tighten": """--output -o --always --effort --time-limit --seed --threads --option --json
        --backend""",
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
    "purpose": "dantzig-wolfe benders",
    "backend": "highs scip gurobi",
    "strategy": "plain dantzig-wolfe neighbourhood benders interior",
    "block solver": "diagram knapsack small-mip back-end",
    "pricer": "local mincut ip",
}
OPTIONS = """pricer solver symmetry relax write-model border-size encoding max-dimension max-file-mb
    max-unpack-ratio max-line-mb max-nesting max-expansion lp-names benders-master scheduler"""
HOOKS = "decomp_components decomp_derived_components decomp_commands decomp_warm_ups"


@pytest.mark.parametrize("package", NAMES)
def test_a_package_exports_exactly_its_promised_names(package):
    module = import_module(package)
    assert set(module.__all__) == set(NAMES[package].split())
    assert all(getattr(module, name) is not None for name in module.__all__)


@pytest.mark.parametrize("name", TOOLKIT)
def test_the_toolkit_keeps_its_released_names(name):
    module = import_module(f"decomp_framework.toolkit.{name}")
    assert set(TOOLKIT[name].split()) <= set(module.__all__)
    assert getattr(decomp_framework.toolkit, name) is module


@pytest.mark.parametrize("name", MOVED)
def test_a_released_module_keeps_its_names(name):
    assert set(MOVED[name].split()) <= set(import_module(name).__all__)


@pytest.mark.parametrize("name", ["decomp_purposes.dantzig_wolfe", "decomp_toolkit.lines"])
def test_a_moved_module_can_be_a_programs_first_import(name):
    subprocess.run([sys.executable, "-c", f"import {name}; {name}.__all__"], check=True)


def test_the_manual_has_every_name_of_the_kernel():
    manual = " ".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").rglob("*.md"))
    assert set(decomp_framework.__all__) <= set(re.findall(r"\w+", manual))


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command):
    parameters = get_command(build_app()).commands[command].params
    assert set(FLAGS[command].split()) <= {
        flag for p in parameters for flag in (*p.opts, *p.secondary_opts)
    }


def test_components_options_and_hooks_keep_their_names():
    parts = registry().all(Component)
    for kind, names in COMPONENTS.items():
        assert set(names.split()) <= {part.name for part in parts if part.kind == kind}
    assert set(OPTIONS.split()) <= {option.name for part in parts for option in part.options}
    assert set(HOOKS.split()) <= set(dir(hooks))
