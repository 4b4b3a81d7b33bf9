"""Decides which runs are still to do, has them done, and saves each as it finishes."""

import sys
from collections import Counter
from collections.abc import Generator
from contextlib import closing
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from decomp_framework import InputError, Settings

from .cluster import run_on_dask
from .grid import SETTINGS, Point, check_count
from .inputs import Input, Run
from .local import run_locally
from .runner import Outcome
from .table import FAULTS, Row, Table, row_of

_LISTED_FAULTS = 10


def run_sweep(
    files: list[Input],
    grid: list[Point],
    output: Path | None,
    retry: bool,
    jobs: int | None,
    scheduler: str | None,
    kill_after: float | None,
) -> list[tuple[Run, Row]]:
    """Every run with its row, saved earlier or new."""
    if jobs is not None and (jobs < 1 or scheduler):
        raise InputError("--jobs must be at least 1, and does not go with --scheduler.")
    if kill_after is not None and not kill_after > 0:
        raise InputError("--kill-after must be a positive number of seconds.")
    if retry and not output:
        raise InputError("--retry needs the table of an earlier sweep: give it with -o.")
    check_count(len(files) * len(grid))
    jobs = jobs or max(1, Settings().threads // max(point["threads"] for point in grid))
    runs = [Run(file, point) for file in files for point in grid]
    with closing(Table(output)) as table:
        table.remove(_superseded(table, runs, retry))
        waiting = [run for run in runs if run.key not in table.rows]
        saved = f"; {len(runs) - len(waiting):,} already in {output}" * (len(waiting) < len(runs))
        _say(f"{len(files):,} file(s) × {len(grid):,} setting(s) = {len(runs):,} run(s){saved}.")
        if waiting and scheduler:
            _save(run_on_dask(waiting, kill_after, scheduler), len(waiting), table, output)
        elif waiting:
            _save(run_locally(waiting, kill_after, jobs), len(waiting), table, output)
    finished = [(run, table.rows[run.key]) for run in runs]
    _list_faults([row for _, row in finished])
    return finished


def _superseded(table: Table, runs: list[Run], retry: bool) -> list[str]:
    """The faults to forget: those of a file that has changed since, and on request all."""

    def request(row: Row) -> tuple[str, ...]:
        return tuple(row[column] for column in ("file", *SETTINGS))

    faults = {key: row for key, row in table.rows.items() if row["status"] in FAULTS}
    if not faults:
        return []
    keys, requests = {run.key for run in runs}, {request(row_of(run, {})) for run in runs}
    return [
        key for key, row in faults.items() if (retry if key in keys else request(row) in requests)
    ]


def _save(
    outcomes: Generator[tuple[Run, Outcome]], count: int, table: Table, output: Path | None
) -> None:
    console = Console(stderr=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    before = len(table.rows)
    try:
        with closing(outcomes), bar:
            task = bar.add_task("sweeping", total=count)
            for run, outcome in outcomes:
                table.add(row_of(run, outcome))
                bar.advance(task)
    finally:
        if output and 0 < (done := len(table.rows) - before) < count:
            _say(f"{done:,} of {count:,} runs are saved in {output}. The same command resumes.")


def _list_faults(rows: list[Row]) -> None:
    causes = Counter((row["file"], row["message"]) for row in rows if row["status"] in FAULTS)
    for (file, message), count in causes.most_common(_LISTED_FAULTS):
        _say(f"{count:,} run(s) failed: {message if file in message else f'{file}: {message}'}")
    if len(causes) > _LISTED_FAULTS:
        _say(f"The table that -o writes has all {len(causes):,} causes.")


def _say(text: str) -> None:
    print(text, file=sys.stderr)
