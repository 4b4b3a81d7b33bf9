"""What the benchmarks share: running the command, and printing a table."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple


class Run(NamedTuple):
    answer: dict[str, Any]
    """The JSON on the last line of its output; empty if it failed."""
    seconds: float
    megabytes: float


def launch(*words: object) -> Run:
    """Wall time and peak memory include the start-up."""
    began = time.perf_counter()
    with subprocess.Popen(list(map(str, words)), stdout=subprocess.PIPE, text=True) as child:
        output = child.stdout.read()
        _, _, usage = os.wait4(child.pid, 0)
    try:
        answer = json.loads(output.splitlines()[-1])
    except (IndexError, ValueError):
        answer = {}
    return Run(answer, time.perf_counter() - began, usage.ru_maxrss / 1024)


def decomp(*words: object) -> Run:
    return launch(sys.executable, "-m", "decomp_framework", *words, "--json")


def name_of(path: Path) -> str:
    return path.name.partition(".")[0]


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*titles: str) -> None:
    print_row(*titles)
    print("|---" + "|--:" * (len(titles) - 1) + "|")
