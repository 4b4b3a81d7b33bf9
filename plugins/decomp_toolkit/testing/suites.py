"""What every component of a kind must do, as pytest classes to derive from."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Generic, TypeVar

import hypothesis
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.typing import NDArray

from decomp_framework import (
    Component,
    Context,
    Decomposer,
    Decomposition,
    Form,
    GraphModel,
    Hypergraph,
    Matrix,
    Measure,
    Partitioner,
    Refiner,
    Result,
    Settings,
    Status,
    decompose,
    make_problem,
    measure_from,
    registry,
)

from .oracles import assert_feasible, smallest_border
from .strategies import FORMS, Dense, decompositions, generators, hypergraphs, patterns, requests

C = TypeVar("C", bound=Component)

ROUNDING = 1e-9

_seeded = hypothesis.settings(
    derandomize=True,
    database=None,
    deadline=None,
    report_multiple_bugs=False,
    suppress_health_check=list(hypothesis.HealthCheck),
)


class Suite(Generic[C]):
    """Finds the component that a subclass names, and skips where it cannot run."""

    name: ClassVar[str]
    """The component's name in the registry."""
    settings: ClassVar[Mapping[str, Any]] = {}
    """Further keywords of `decompose` for every run, such as the component's `options`."""
    _base: Callable[..., C]

    @property
    def component(self) -> C:
        return registry().get(self._base, self.name)

    @pytest.fixture(autouse=True)
    def _skip_where_unavailable(self) -> None:
        for part in registry().all(self._base):
            if part.name == self.name and (reason := part.unavailable()):
                pytest.skip(reason)

    def _keywords(self, **keywords: Any) -> dict[str, Any]:
        return {"threads": 1, "effort": "fast", **self.settings, **keywords}


class PartitionerSuite(Suite[Partitioner]):
    """Valid on any hypergraph, repeatable, balanced where that is easy, and mindful of weights."""

    _base = Partitioner

    def _partition(self, graph: Hypergraph, parts: int, imbalance: float = 0.05) -> NDArray[Any]:
        context = Context(Settings(**self._keywords(partitioner=self.name)))
        return context.partition(graph, parts, imbalance=imbalance, seed=7)

    @_seeded
    @given(hypergraphs(), st.integers(2, 9), st.sampled_from([0.05, 0.0, 0.5, 20.0]))
    def test_answers_any_hypergraph_alike_twice(
        self, graph: Hypergraph, parts: int, imbalance: float
    ) -> None:
        arrays = graph.pins, graph.net_starts, graph.vertex_weights, graph.net_weights
        before = [array.tolist() for array in arrays]
        first = self._partition(graph, parts, imbalance)
        assert [array.tolist() for array in arrays] == before, "the hypergraph was changed"
        assert (first == self._partition(graph, parts, imbalance)).all(), "the seed is ignored"

    @pytest.mark.parametrize("parts", [2, 3, 8])
    def test_finds_planted_clusters(self, parts: int) -> None:
        rng, size = np.random.default_rng(parts), 30
        members = rng.permutation(parts * size).reshape(parts, size)
        nets = [rng.choice(part, 3, replace=False) for part in members for _ in range(8 * size)]
        links = list(zip(members[:-1, 0], members[1:, 1], strict=True))
        graph = Hypergraph(_incidence(nets + links, members.size))
        labels = self._partition(graph, parts)
        assert np.bincount(labels).max() <= 1.05 * size
        assert graph.cut(labels) == len(links)

    def test_balances_weights_rather_than_counts(self) -> None:
        weights = np.repeat([4, 1], [20, 80])
        graph = Hypergraph(_incidence([(v, v + 1) for v in range(99)], 100), weights)
        assert np.bincount(self._partition(graph, 2), weights).max() <= 1.05 * weights.sum() / 2

    @pytest.mark.parametrize("light", [3, 11])
    def test_cuts_light_nets_rather_than_heavy_ones(self, light: int) -> None:
        ring = _incidence([(v, (v + 1) % 40) for v in range(40)], 40)
        graph = Hypergraph(ring, net_weights=np.where(np.arange(40) % 20 == light, 1, 50))
        assert graph.cut(self._partition(graph, 2)) == 2


class GraphModelSuite(Suite[GraphModel]):
    """Every partition decodes to a true decomposition, and a good one to a small border."""

    _base = GraphModel

    @_seeded
    @given(patterns().filter(np.any), st.integers(1, 5), generators)
    def test_any_partition_keeps_the_block_condition(
        self, dense: Dense, blocks: int, rng: np.random.Generator
    ) -> None:
        dense = dense[dense.any(axis=1)][:, dense.any(axis=0)]
        model, matrix = self.component, Matrix(dense)
        for weights in model.weightings:
            graph = model.build(matrix, weights)
            parts = rng.integers(blocks, size=graph.vertices, dtype=np.int32)
            found = model.decode(matrix, graph, parts, blocks)
            assert_feasible(dense, found, _unbounded(dense, blocks, model.form))

    @_seeded
    @given(st.data())
    def test_serves_as_a_method(self, data: st.DataObject) -> None:
        dense, keywords = data.draw(requests(forms=[self.component.form]))
        result = decompose(dense, **self._keywords(method=self.name, refine="none", **keywords))
        if result.decomposition:
            assert_feasible(dense, result.decomposition, keywords)

    def test_finds_independent_blocks(self) -> None:
        keywords = self._keywords(method=self.name, refine="none", imbalance=0.05)
        assert decompose(_independent_blocks(3, 6), 3, **keywords).border_size == 0


class MeasureSuite(Suite[Measure]):
    """Between 0 and 1 on any decomposition, blind to block numbers, and fit for a search."""

    _base = Measure

    @_seeded
    @given(decompositions())
    def test_lies_between_0_and_1(self, decomposition: Decomposition) -> None:
        assert -ROUNDING <= self.component.score(decomposition) <= 1 + ROUNDING

    @_seeded
    @given(decompositions(), generators)
    def test_ignores_how_blocks_are_numbered(
        self, given: Decomposition, rng: np.random.Generator
    ) -> None:
        number = np.append(rng.permutation(given.blocks), -1)
        labels = number[given.row_blocks], number[given.column_blocks]
        renumbered = Decomposition(given.matrix, *labels, given.blocks)
        assert self.component(renumbered) == pytest.approx(self.component(given))

    @_seeded
    @given(decompositions())
    def test_is_the_sum_of_its_terms_and_mixes_by_name(self, given: Decomposition) -> None:
        terms = measure_from(f"0.25*{self.name} + 0.75*{self.name}").terms()
        total = sum(weight * term(given) for term, weight in terms.items())
        assert total == pytest.approx(self.component(given))

    def test_can_be_the_goal_of_a_run(self) -> None:
        result = decompose(_independent_blocks(2, 4), 2, **self._keywords(measure=self.name))
        assert result.decomposition
        assert result.measures[self.name] == self.component(result.decomposition)


class DecomposerSuite(Suite[Decomposer]):
    """Feasible and repeatable answers, and no claim that brute force refutes."""

    _base = Decomposer

    def _solve(self, dense: Dense, **keywords: Any) -> Result:
        return decompose(dense, **self._keywords(method=self.name, **keywords))

    def _forms(self) -> tuple[str, ...]:
        own = self.component.forms
        return own if own == (Form.ARROWHEAD,) else tuple(dict.fromkeys((*own, *FORMS[1:])))

    @_seeded
    @given(st.data())
    def test_agrees_with_brute_force(self, data: st.DataObject) -> None:
        dense, keywords = data.draw(requests(5, 5, 3, self._forms()))
        result, optimum = self._solve(dense, **keywords), smallest_border(dense, keywords)
        if result.decomposition:
            for found in (result.decomposition, *result.alternatives):
                assert_feasible(dense, found, keywords)
        else:
            assert result.message, "a result without a decomposition should say why"
        if optimum is not None:
            assert result.status is not Status.INFEASIBLE
            assert (result.lower_bound or 0) <= optimum

    @hypothesis.settings(_seeded, max_examples=8)
    @given(st.data())
    def test_repeats_its_answer(self, data: st.DataObject) -> None:
        dense, keywords = data.draw(requests(6, 6, 3, self._forms()))
        first, second = (self._solve(dense, seed=7, **keywords) for _ in range(2))
        assert _labels(first.decomposition) == _labels(second.decomposition)
        assert (first.status, first.lower_bound) == (second.status, second.lower_bound)

    def test_finds_independent_blocks(self) -> None:
        assert self._solve(_independent_blocks(2, 4), blocks=2).border_size == 0

    def test_claims_nothing_false_when_out_of_time(self) -> None:
        result = self._solve(_independent_blocks(2, 4), blocks=2, time_limit=0)
        assert result.status is not Status.INFEASIBLE
        assert not result.lower_bound


class RefinerSuite(Suite[Refiner]):
    """Feasible, repeatable, and never worse than a feasible start."""

    _base = Refiner

    def _refine(self, start: Decomposition, keywords: Mapping[str, Any]) -> Decomposition | None:
        # Not through `Context.refine`, which would hide a worse answer.
        keywords = self._keywords(refine=self.name, **keywords)
        problem, context = make_problem(start.matrix, **keywords), Context(Settings(**keywords))
        refined = self.component.refine(problem, start, context)
        if refined:
            assert_feasible(start.matrix.csr.toarray(), refined, keywords)
        if not problem.violation(start):
            assert refined, "a feasible start was given up"
            assert problem.measure(refined) >= problem.measure(start) - ROUNDING
        return refined

    @_seeded
    @given(decompositions(), st.sampled_from(["border_number", "ferris_horn", "white"]))
    def test_is_no_worse_than_a_feasible_start(self, start: Decomposition, measure: str) -> None:
        keywords = _unbounded(start.matrix, start.blocks, _form_of(start)) | {"measure": measure}
        assert _labels(self._refine(start, keywords)) == _labels(self._refine(start, keywords))

    @_seeded
    @given(decompositions())
    def test_repairs_the_loads_or_gives_up(self, start: Decomposition) -> None:
        keywords = _unbounded(start.matrix, start.blocks, _form_of(start))
        for side, count in zip(("rows", "columns"), start.matrix.shape, strict=True):
            keywords[f"min_{side}"] = count // (2 * start.blocks)
            keywords[f"max_{side}"] = -(-count // start.blocks)
        self._refine(start, keywords)


def _incidence(nets: list[Any], vertices: int) -> sp.csr_array:
    incidence = np.zeros((len(nets), vertices))
    for row, net in zip(incidence, nets, strict=True):
        row[list(net)] = 1
    return sp.csr_array(incidence)


def _independent_blocks(blocks: int, size: int) -> Dense:
    rng, dense = np.random.default_rng(0), np.kron(np.eye(blocks), np.ones((size, size)))
    return rng.permutation(rng.permutation(dense), axis=1).astype(float)


def _unbounded(matrix: Dense | Matrix, blocks: int, form: str) -> dict[str, Any]:
    rows, columns = matrix.shape
    bounds = {"min_rows": 0, "max_rows": rows, "min_columns": 0, "max_columns": columns}
    return {"blocks": blocks, "form": str(form), **bounds}


def _form_of(decomposition: Decomposition) -> Form:
    if not len(decomposition.border_columns):
        return Form.BORDERED
    return Form.ARROWHEAD if len(decomposition.border_rows) else Form.BORDERED_COLUMNS


def _labels(found: Decomposition | None) -> tuple[list[int], list[int]] | None:
    return (found.row_blocks.tolist(), found.column_blocks.tolist()) if found else None
