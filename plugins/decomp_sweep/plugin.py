"""Entry point of `decomp sweep`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from decomp_framework import hookimpl
from decomp_framework.toolkit import arguments as shared

from .flags import FLAGS


@hookimpl
def decomp_commands() -> list[Callable[..., None]]:
    return [sweep]


@shared.with_settings(FLAGS, **FLAGS)
def sweep(
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="Files, or folders of them.")],
    option: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="Repeat a key to try several values.")
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="A CSV row a run. A rerun resumes from it."),
    ] = None,
    retry: Annotated[
        bool, Option("--retry", help="Repeat the saved runs that erred, crashed or timed out.")
    ] = False,
    jobs: Annotated[
        int | None, Option("--jobs", "-j", metavar="N", help="Local processes; default: all cores.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    kill_after: Annotated[
        float | None,
        Option(metavar="S", help="Give a run up after S seconds; default: time limit + 120."),
    ] = None,
    by_blocks: Annotated[
        bool, Option("--by-blocks", help="Compare the block counts instead of averaging them.")
    ] = False,
    profile: Annotated[
        Path | None, Option(metavar="FILE", help="Draw a performance profile: .png, .svg or .pdf.")
    ] = None,
    profile_of: Annotated[
        str, Option(metavar="COLUMN", help="border_size, seconds, score or a measure.")
    ] = "border_size",
    as_json: shared.AsJson = False,
    **flags: Any,
) -> None:
    """Run many files against a grid of settings.

    The settings are those of `decomp run`, and take lists: --blocks 2,4,8 --method auto,bipartite.
    """
    from .command import run_sweep
    from .grid import make_grid
    from .inputs import find_inputs
    from .profile import check_profile, draw_profile
    from .summary import compare, show

    grid = make_grid(flags, option or [])
    if profile:
        check_profile(profile, profile_of)
    finished = run_sweep(find_inputs(paths), grid, output, retry, jobs, scheduler, kill_after)
    variants = compare(finished, by_blocks)
    show(variants, as_json)
    if profile:
        draw_profile(variants, profile, profile_of)
    if not any(row["border_size"] for _, row in finished):
        raise Exit(1)
