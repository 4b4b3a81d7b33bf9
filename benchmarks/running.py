"""What the benchmarks share: running the command, and printing a table."""

import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple

_LOOK_SECONDS = 0.25


class Run(NamedTuple):
    answer: dict[str, Any]
    """The JSON on the last line of its output; empty if it failed."""
    seconds: float
    megabytes: float


def launch(*words: object, patience: float | None = None) -> Run:
    """Wall time and peak memory include the start-up. After `patience` seconds it is killed."""
    began, peaks = time.perf_counter(), [0.0]
    with subprocess.Popen(list(map(str, words)), stdout=subprocess.PIPE, text=True) as child:
        done = threading.Event()

        def watch() -> None:
            while not done.wait(_LOOK_SECONDS):
                peaks.append(_megabytes_with_workers(child.pid))
                if patience and time.perf_counter() - began > patience:
                    child.kill()

        threading.Thread(target=watch, daemon=True).start()
        output = child.stdout.read()
        done.set()
        _, _, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - began
    try:
        answer = json.loads(output.splitlines()[-1])
    except (IndexError, ValueError):
        answer = {}
    return Run(answer, seconds, max(usage.ru_maxrss / 1024, *peaks))


def _megabytes_with_workers(pid: int) -> float:
    """The sum over a process and its children, in which shared libraries count each time."""
    try:
        import psutil
    except ImportError:  # in GCG's own environment
        return 0.0
    try:
        parent = psutil.Process(pid)
        return sum(each.memory_info().rss for each in (parent, *parent.children())) / 2**20
    except psutil.Error:
        return 0.0


def decomp(*words: object) -> Run:
    return launch(sys.executable, "-m", "decomp_framework", *words, "--json")


def name_of(path: Path) -> str:
    return path.name.partition(".")[0]


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*titles: str) -> None:
    print_row(*titles)
    print("|---" + "|--:" * (len(titles) - 1) + "|")
