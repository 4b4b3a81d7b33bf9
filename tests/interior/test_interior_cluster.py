"""The blocks on a scheduler and workers on loopback, which the test starts."""

import pytest

from clusters import local_cluster
from decomp_interior import choosing
from decomp_interior.method.cluster import ClusterWorkers
from interior_models import run_interior, storage

distributed = pytest.importorskip("distributed")


def test_a_lost_worker_changes_no_bit_of_the_answer(monkeypatch, tmp_path):
    monkeypatch.setattr(choosing, "_FEWEST_NODES", 100)
    model, ask, asked = storage(100), ClusterWorkers.ask, []
    here, _ = run_interior(model, threads=2)
    with (
        local_cluster(tmp_path) as (address, workers),
        distributed.Client(address, set_as_default=False) as client,
    ):

        def ask_and_lose_a_worker(remote, method, arguments):
            asked.append(method)
            if len(asked) == 30:
                assert all(client.has_what().values())
                workers[0].kill()
            return ask(remote, method, arguments)

        client.wait_for_workers(2)
        monkeypatch.setattr(ClusterWorkers, "ask", ask_and_lose_a_worker)
        there, remark = run_interior(model, options={"scheduler": address})
    assert len(asked) > 30
    assert (remark, there.is_settled) == (None, True)
    assert (there.best.values == here.best.values).all()
    assert asked.count("values") == 1  # the blocks' own vectors travel only at the end
