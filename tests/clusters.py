"""A Dask scheduler and workers on loopback."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"


@contextmanager
def local_cluster(folder, workers=2):
    """The scheduler's address, and its workers."""
    processes = []

    def start(module, flags):
        command = [sys.executable, "-m", f"distributed.cli.{module}", *flags.split()]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen(command, cwd=folder, **quiet))

    start("dask_scheduler", f"{LOOPBACK} --port 0 --scheduler-file scheduler.json")
    file = folder / "scheduler.json"
    while not (file.exists() and file.read_text().endswith("}")):
        assert processes[0].poll() is None
        time.sleep(0.05)
    address = json.loads(file.read_text())["address"]
    for _ in range(workers):
        start("dask_worker", f"{address} {LOOPBACK} --no-nanny --nthreads 1 --local-directory .")
    try:
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()
