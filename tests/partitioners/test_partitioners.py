"""Our three partitioners: the conformance suite, and the inputs that their libraries mishandle."""

import os
import signal

import numpy as np
import pytest
import scipy.sparse as sp

from decomp_framework import (
    Context,
    Hypergraph,
    Partitioner,
    PluginError,
    Settings,
    decompose,
    registry,
)
from decomp_partitioners import kahypar, metis
from decomp_toolkit.testing import PartitionerSuite


def ring(vertices, **weights):
    return Hypergraph(sp.csr_array(np.eye(vertices) + np.roll(np.eye(vertices), 1, 1)), **weights)


def needs(name):
    return pytest.mark.skipif(not registry().find(Partitioner, name), reason=f"no wheel of {name}")


class Traps(PartitionerSuite):
    def partition(self, graph, parts, imbalance=0.05, seed=0):
        context = Context(Settings(partitioner=self.name, **self.settings))
        return context.partition(graph, parts, imbalance=imbalance, seed=seed)

    @pytest.mark.parametrize("shape", [(0, 6), (3, 6), (0, 0), (3, 0)])
    def test_no_nets_empty_nets_and_no_vertices(self, shape):
        labels = self.partition(Hypergraph(sp.csr_array(shape)), 2)
        assert np.bincount(labels, minlength=2).tolist() == [shape[1] // 2] * 2

    def test_empty_nets_and_repeated_pins_among_real_ones(self):
        pins, starts = [0, 1, 1, 2, 3, 4, 4, 4, 5, 2, 2], [0, 4, 4, 9, 11]
        graph = Hypergraph(sp.csr_array((np.ones(len(pins)), pins, starts), shape=(4, 6)))
        assert graph.pins.tolist() == [0, 1, 2, 3, 4, 5, 2]
        labels = self.partition(graph, 2)
        assert (graph.cut(labels), np.bincount(labels).tolist()) == (0, [3, 3])

    def test_nearly_as_many_parts_as_vertices(self, capfd):
        assert np.bincount(self.partition(ring(12), 11)).max() <= 4
        assert capfd.readouterr() == ("", "")

    def test_weights_beyond_32_bits(self):
        graph = ring(24, vertex_weights=[2**33] * 24, net_weights=[2**33] * 24)
        labels = self.partition(graph, 2)
        assert (graph.cut(labels), np.bincount(labels).tolist()) == (2 * 2**33, [12, 12])

    def test_a_vertex_heavier_than_a_part(self):
        labels = self.partition(ring(24, vertex_weights=[500] + [1] * 23), 3)
        assert (labels == labels[0]).sum() < 24

    def test_seeds_differ_and_do_not_leak_into_the_next_call(self):
        graph = Hypergraph(sp.random_array((120, 80), density=0.04, rng=1))
        answers = [self.partition(graph, 4, seed=seed).tobytes() for seed in (1, 2, 3, 2**40, 1)]
        assert answers[0] == answers[-1]
        assert len(set(answers)) > 1


def suite(name, mode, effort):
    return type("Suite", (Traps,), {"name": name, "settings": {"mode": mode, "effort": effort}})


TestMtKaHyPar = suite("mtkahypar", "kway", "normal")
TestMtKaHyParRecursive = suite("mtkahypar", "recursive", "fast")
TestKaHyPar = suite("kahypar", "kway", "normal")
TestKaHyParRecursive = suite("kahypar", "recursive", "fast")
TestMetis = suite("metis", "kway", "normal")
TestMetisRecursive = suite("metis", "recursive", "fast")

BLOCKS = np.kron(np.eye(2), np.ones((4, 4)))
PLAIN = {"blocks": 2, "method": "hyperrow", "refine": "none", "threads": 1}


@pytest.mark.parametrize("weights", ["vertex_weights", "net_weights"])
def test_a_zero_weight_never_reaches_a_library(weights):
    with pytest.raises(ValueError, match="at least 1"):
        ring(3, **{weights: [1, 0, 1]})


@needs("kahypar")
def test_kahypar_ending_its_process_on_a_bad_preset_costs_one_error(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(kahypar._PRESET, "c-type", "no_such_coarsener")
        with pytest.raises(PluginError, match=r"partitioner 'kahypar'.*worker process"):
            decompose(BLOCKS, partitioner="kahypar", **PLAIN)
    assert decompose(BLOCKS, partitioner="kahypar", **PLAIN).border_size == 0


@needs("metis")
@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_segmentation_fault_costs_one_error(monkeypatch):
    isolated = Context.isolated

    def crashing(context, function, *arguments):
        assert function is metis.run_metis
        return isolated(context, signal.raise_signal, signal.SIGSEGV)

    with monkeypatch.context() as patch:
        patch.setattr(Context, "isolated", crashing)
        with pytest.raises(PluginError, match=r"partitioner 'metis'.*crashed \(Segmentation"):
            decompose(BLOCKS, partitioner="metis", **PLAIN)
    assert decompose(BLOCKS, partitioner="metis", **PLAIN).border_size == 0
