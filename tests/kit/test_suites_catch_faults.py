"""The suites fail for components with faults that the kernel's own checks let through."""

import itertools

import numpy as np
import pytest

from decomp_framework import (
    BORDER,
    Decomposer,
    Decomposition,
    Form,
    Partitioner,
    Refiner,
    Result,
    Status,
    Strategy,
    register,
)
from decomp_framework import testing as kit
from decomp_heuristics.models import HyperRow

pytestmark = pytest.mark.usefixtures("own_registry")


def failing(suite, test, *arguments):
    with pytest.raises(AssertionError):
        getattr(type("Suite", (suite,), {"name": "faulty"})(), test)(*arguments)


def test_a_partitioner_that_ignores_the_seed_and_the_nets():
    calls = itertools.count()

    def faulty(graph, parts, **_):
        return (np.arange(graph.vertices) + next(calls)) % parts

    register(faulty, Partitioner)
    failing(kit.PartitionerSuite, "test_answers_any_hypergraph_alike_twice")
    failing(kit.PartitionerSuite, "test_finds_planted_clusters", 2)


def test_a_graph_model_that_keeps_cut_rows_in_a_block():
    @register
    class Faulty(HyperRow):
        name = "faulty"

        def decode(self, matrix, graph, parts, blocks):
            return Decomposition(matrix, graph.net_parts(parts).clip(0), parts, blocks)

    failing(kit.GraphModelSuite, "test_any_partition_keeps_the_block_condition")


def test_a_measure_that_favours_the_first_block():
    @register
    def faulty(decomposition):
        return decomposition.rows_per_block[0] / decomposition.matrix.rows

    failing(kit.MeasureSuite, "test_ignores_how_blocks_are_numbered")


def test_a_method_with_a_false_proof():
    @register
    class Faulty(Decomposer):
        name, proves, forms = "faulty", True, tuple(Form)

        def solve(self, problem, context):
            return Result(Status.INFEASIBLE, message="It looks hard.")

    failing(kit.DecomposerSuite, "test_agrees_with_brute_force")


def test_a_refiner_that_makes_things_worse():
    def faulty(problem, start, context):
        rows = np.where(problem.form.has_border_rows, BORDER, start.row_blocks)
        return Decomposition(problem.matrix, rows, start.column_blocks, start.blocks)

    register(faulty, Refiner)
    failing(kit.RefinerSuite, "test_is_no_worse_than_a_feasible_start")


def test_a_strategy_that_posts_nothing():
    @register
    class Faulty(Strategy):
        name = "faulty"

        def solve(self, matrix, board, context):
            return None

    failing(kit.StrategySuite, "test_posts_a_solution_or_a_bound_or_says_why_not")
