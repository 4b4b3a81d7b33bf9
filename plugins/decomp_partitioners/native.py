"""The calls into native code. They run in a worker process, which needs only NumPy to start."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Preset = Mapping[str, object]


class Request(NamedTuple):
    """Nets and their pins for the hypergraph partitioners; vertices and neighbours for METIS."""

    starts: NDArray[Any]
    members: NDArray[Any]
    vertex_weights: NDArray[Any]
    edge_weights: NDArray[Any]
    parts: int
    imbalance: float
    seed: int


@contextmanager
def _ini_file(preset: Preset) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "preset.ini")
        path.write_text("".join(f"{key}={value}\n" for key, value in preset.items()))
        yield str(path)


def run_kahypar(request: Request, preset: Preset) -> NDArray[np.int32]:
    import kahypar

    context = kahypar.Context()
    with _ini_file(preset) as path:
        context.loadINIconfiguration(path)
    context.setK(request.parts)
    context.setEpsilon(request.imbalance)
    context.setSeed(request.seed)
    context.suppressOutput(True)
    vertices = len(request.vertex_weights)
    graph = kahypar.Hypergraph(
        vertices,
        len(request.edge_weights),
        request.starts.tolist(),
        request.members.tolist(),
        request.parts,
        request.edge_weights.tolist(),
        request.vertex_weights.tolist(),
    )
    kahypar.partition(graph, context)
    return np.fromiter(map(graph.blockID, range(vertices)), np.int32, vertices)


@cache
def _mtkahypar_engine() -> Any:
    import mtkahypar

    # It can be initialised only once a process. Our parallelism is over runs, one a worker.
    return mtkahypar.initialize(1, False)


def run_mtkahypar(request: Request, preset: Preset) -> NDArray[np.int32]:
    import mtkahypar

    engine = _mtkahypar_engine()
    # The deterministic algorithms take their seed from the preset and ignore `set_seed`.
    with _ini_file({**preset, "seed": request.seed}) as path:
        context = engine.context_from_file(path)
    context.set_partitioning_parameters(request.parts, request.imbalance, mtkahypar.Objective.CUT)
    context.logging = False
    pins = request.members.tolist()
    nets = [pins[start:end] for start, end in pairwise(request.starts.tolist())]
    weights = request.vertex_weights.tolist(), request.edge_weights.tolist()
    graph = engine.create_hypergraph(context, len(weights[0]), len(nets), nets, *weights)
    del pins, nets
    return np.array(graph.partition(context).get_partition(), dtype=np.int32)


def run_metis(request: Request, recursive: bool, tries: int) -> NDArray[np.int32]:
    import pymetis

    slack = min(max(1, round(1000 * request.imbalance)), 10**6)
    index = pymetis.zero_copy_dtype()
    answer = pymetis.part_graph(
        request.parts,
        pymetis.CSRAdjacency(request.starts.astype(index), request.members.astype(index)),
        vweights=request.vertex_weights.astype(index),
        eweights=request.edge_weights.astype(index),
        recursive=recursive,
        options=pymetis.Options(seed=request.seed, ufactor=slack, ncuts=tries),
    )
    return np.array(answer.vertex_part, dtype=np.int32)
