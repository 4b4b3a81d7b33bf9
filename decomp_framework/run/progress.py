"""The progress bar, on standard error."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..toolkit.compile_watch import compiling
from .incumbent import Incumbent

Watcher = Callable[[Incumbent], None]

COMPILING = "Compiling the search. This happens once and can take a minute."


def describe(incumbent: Incumbent) -> str:
    """The text beside the bar."""
    parts = [incumbent.note] if incumbent.note else []
    if (offered := incumbent.result) and (chosen := offered.decomposition):
        parts.append(f"so far: {chosen.blocks} blocks, border {chosen.border_size:,}")
        if offered.objective_bound:
            parts.append(f"objective bound {offered.objective_bound.value:.8g}")
    elif (best := incumbent.decomposition) and incumbent.problem and incumbent.ranks:
        score = f"{incumbent.problem.measure.name} {incumbent.score:.4f}"
        parts.append(f"best: {best.blocks} blocks, border {best.border_size:,}, {score}")
    if incumbent.lower_bound:
        parts.append(f"bound {incumbent.lower_bound:,}")
    return " · ".join(parts)


@contextmanager
def watching(wanted: bool = True) -> Iterator[Watcher | None]:
    """A watcher that announces compilation and, on a terminal, draws a bar."""
    announced = False

    def announce(incumbent: Incumbent) -> None:
        nonlocal announced
        if compiling.active and not announced:
            announced = True
            print(COMPILING, file=sys.stderr)

    if not (wanted and sys.stderr.isatty()):
        yield announce if wanted else None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(16), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("reading", total=None)

        def draw(incumbent: Incumbent) -> None:
            announce(incumbent)
            bar.update(task, description=describe(incumbent))
            if incumbent.fraction is not None:
                bar.update(task, total=1.0, completed=min(incumbent.fraction, 0.99))

        yield draw
