"""Benders' subproblems on a scheduler and workers on loopback, which the test starts."""

import json

import numpy as np
import pytest

from block_mips import solved
from clusters import local_cluster
from decomp_benders.engine.cluster import ClusterWorkers
from decomp_benders.engine.planes import Request
from decomp_benders.engine.two_stage import TwoStage
from decomp_benders.engine.workers import ThreadWorkers
from decomp_framework import Context, Settings
from decomp_framework.toolkit.files import write_matrix
from decomp_generate.families import planted_model
from support import decomp

distributed = pytest.importorskip("distributed")

SITES = planted_model("two-stage", 6, 12)


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and its two workers."""
    with local_cluster(tmp_path) as started:
        yield started


def test_a_lost_worker_costs_a_reload_and_the_command_solves_on_the_other(cluster, tmp_path):
    address, workers = cluster
    stages = TwoStage(SITES.matrix.model, SITES.row_blocks, SITES.column_blocks)
    context, request = (
        Context(Settings(threads=1)),
        (range(6), Request(np.array([1, 0.5, 0]), 99.0)),
    )
    here = ThreadWorkers(stages.groups, context, lambda: False).ask("evaluate", *request)
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2)
        remote = ClusterWorkers(stages.groups, context.backend(), client)
        before = remote.ask("evaluate", *request)
        assert all(client.has_what().values())
        workers[0].kill()
        after = remote.ask("evaluate", *request)
    for replies in (before, after):
        assert [r.cost for r in replies] == pytest.approx([r.cost for r in here])
    write_matrix(SITES.matrix, tmp_path / "sites.mps")
    flags = "--json", "--strategy=benders", f"--scheduler={address}"
    answer = json.loads(decomp("solve", tmp_path / "sites.mps", *flags).stdout)
    assert answer["objective"] == pytest.approx(solved(SITES.matrix.model), rel=1e-4)


def test_a_scheduler_without_workers_is_named_and_the_blocks_are_not_blamed(tmp_path):
    write_matrix(SITES.matrix, tmp_path / "sites.mps")
    with local_cluster(tmp_path, workers=0) as (address, _):
        flags = "--strategy=benders", f"--scheduler={address}"
        done = decomp("solve", tmp_path / "sites.mps", *flags)
    assert done.returncode != 0
    assert f"The Dask scheduler at {address} has no workers" in done.stderr
    assert "blocks" not in done.stdout
