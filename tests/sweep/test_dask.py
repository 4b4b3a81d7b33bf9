"""A real scheduler and workers on loopback, each in a process that the test starts."""

import json
import os
import socket
import subprocess
from concurrent.futures import CancelledError
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import MagicMock

import pytest

from decomp_framework import DecompError
from decomp_sweep import cluster

pytestmark = [
    pytest.mark.skipif(not find_spec("distributed"), reason="needs the extra `dask`"),
    pytest.mark.skipif(os.name != "posix", reason="needs signals"),
]

LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
STUNT = "models --method stunt -k 2 --seed 0,1,2,3,4,5 --option stunt=wait-once"


def start_cluster(lab, workers, have_decomp=True):
    """They run in another folder, where relative paths lead nowhere. The scheduler lacks decomp."""
    (away := lab.folder / "away").mkdir()
    (shadows := lab.folder / "shadows").mkdir()
    for package in ("decomp_framework", "decomp_sweep"):
        (shadows / f"{package}.py").write_text("raise ImportError('not installed here')")
    bare = {**os.environ, "PYTHONPATH": str(shadows)}
    quiet = {"cwd": away, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    flags = f"{LOOPBACK} --port 0 --scheduler-file scheduler.json"
    scheduler = lab.start("distributed.cli.dask_scheduler", flags, env=bare, **quiet)
    address = json.loads(lab.wait_for("away/scheduler.json", "}"))["address"]
    flags = f"{address} {LOOPBACK} --no-nanny --nthreads 1 --local-directory ."
    quiet["env"] = None if have_decomp else bare
    started = [lab.start("distributed.cli.dask_worker", flags, **quiet) for _ in range(workers)]
    return address, scheduler, {worker.pid: worker for worker in started}


def test_killing_one_of_two_workers_loses_and_doubles_nothing(lab):
    Path("models/bad.mps").write_text("junk\n")
    address, _, workers = start_cluster(lab, 2)
    sweep = lab.start("decomp_framework", f"sweep {STUNT} -o runs.csv --scheduler {address}")
    workers[int(lab.wait_for("waiting"))].kill()
    errors = sweep.communicate(timeout=300)[1]
    assert sweep.returncode == 0, errors
    assert "Traceback" not in errors

    lab.sweep(f"{STUNT} -j 1 -o local.csv")
    remote, local = (
        sorted(tuple((row | {"seconds": ""}).values()) for row in lab.rows(name))
        for name in ("runs.csv", "local.csv")
    )
    assert remote == local
    assert sorted(row["status"] for row in lab.rows()) == ["error"] * 6 + ["feasible"] * 12


def test_losing_the_scheduler_keeps_the_rows_so_far(lab, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "10s")
    address, scheduler, _ = start_cluster(lab, 1)
    sweep = lab.start("decomp_framework", f"sweep {STUNT} -o runs.csv --scheduler {address}")
    lab.wait_for("waiting")
    scheduler.kill()
    errors = sweep.communicate(timeout=300)[1]
    assert (sweep.returncode, "Traceback" in errors) == (2, False), errors
    assert errors.splitlines()[-1].startswith(f"Error: The Dask cluster at {address} failed")
    saved = lab.rows()
    lab.sweep(f"{STUNT} -j 1 -o runs.csv")
    assert lab.rows()[: len(saved)] == saved
    assert [row["status"] for row in lab.rows()] == ["feasible"] * 12


def test_an_error_of_several_lines_is_told_in_one(monkeypatch):
    def lose_connection(*_):
        raise CancelledError("cancelled.\nClient lost the connection.")

    monkeypatch.setattr(cluster, "connect", lambda _: MagicMock(**{"__exit__.return_value": None}))
    monkeypatch.setattr(cluster, "_outcomes", lose_connection)
    with pytest.raises(DecompError) as caught:
        list(cluster.run_on_dask([], None, "here"))
    assert str(caught.value) == (
        "The Dask cluster at here failed: CancelledError: cancelled. Client lost the connection."
    )


def test_a_worker_without_decomp_stops_the_sweep_and_spoils_no_row(lab):
    address, _, _ = start_cluster(lab, 1, have_decomp=False)
    sweep = lab.start("decomp_framework", f"sweep {STUNT} -o runs.csv --scheduler {address}")
    errors = sweep.communicate(timeout=300)[1]
    assert (sweep.returncode, lab.rows()) == (2, [])
    assert "Error: A Dask worker cannot import decomp: not installed here" in errors


def test_no_scheduler_at_the_address(lab, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "1s")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        sweep = lab.start("decomp_framework", f"sweep models --scheduler {address}")
        errors = sweep.communicate(timeout=300)[1]
    assert (sweep.returncode, "Traceback" in errors) == (2, False), errors
    assert f"Error: Cannot reach a Dask scheduler at {address}" in errors
