"""`decomp run`."""

import json
import time
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from ..toolkit import arguments as shared

NO_DECOMPOSITION = 1


def run(
    file: shared.File,
    blocks: Annotated[
        int | None, Option("--blocks", "-k", metavar="K", help="Left out: chosen for you.")
    ] = None,
    form: shared.FormName = None,
    method: Annotated[str, Option(metavar="NAME", help="See `decomp plugins`.")] = "auto",
    partitioner: Annotated[
        str | None, Option(metavar="NAME", help="mtkahypar (default), kahypar or metis.")
    ] = None,
    load: shared.LoadName = None,
    min_rows: shared.MinRows = None,
    max_rows: shared.MaxRows = None,
    min_columns: shared.MinColumns = None,
    max_columns: shared.MaxColumns = None,
    allow_empty_blocks: Annotated[
        bool, Option("--allow-empty-blocks", help="A block may lack rows or columns.")
    ] = False,
    by_name: Annotated[
        str | None, Option(metavar="REGEX", help="Blocks from what this captures in the names.")
    ] = None,
    border: Annotated[
        list[str] | None,
        Option(metavar="PATTERN", help="Rows or columns that must be in the border; repeatable."),
    ] = None,
    measure: shared.MeasureText = None,
    refine: Annotated[
        str | None, Option(metavar="NAME", help="search (default), repair, or none.")
    ] = None,
    start: Annotated[
        str | None, Option(metavar="FILE", help="A stored decomposition to improve.")
    ] = None,
    weights: Annotated[
        str, Option(metavar="NAME", help="Net weights: unary, prop-size or aprop-degree.")
    ] = "unary",
    dummy_ratio: Annotated[
        float, Option(metavar="R", help="Isolated vertices to add, as a share of all.")
    ] = 0.0,
    imbalance: Annotated[
        float | None, Option(metavar="E", help="How far above the average a part may be.")
    ] = None,
    mode: Annotated[str, Option(metavar="NAME", help="kway or recursive.")] = "kway",
    runs: Annotated[int, Option(metavar="N", help="Keep the best of N partitions.")] = 1,
    effort: Annotated[str, Option(metavar="NAME", help="fast, normal or thorough.")] = "normal",
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Stop after S seconds with the best so far.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same answer.")] = 0,
    threads: Annotated[int | None, Option(metavar="N", help="Default: all cores.")] = None,
    top: Annotated[int, Option(metavar="N", help="Give up to N distinct decompositions.")] = 1,
    option: shared.Options = None,
    output: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help="Repeatable; the suffix picks the format."),
    ] = None,
    as_json: shared.AsJson = False,
) -> None:
    """Decompose a matrix or model."""
    keywords, began = dict(locals()), time.monotonic()
    from ..extend.files import check_outputs
    from ..extend.settings import Settings
    from ..run import pipeline
    from .progress import progress

    for name in ("file", "start", "option", "output", "as_json"):
        del keywords[name]
    settings = Settings.from_keywords({**keywords, "options": shared.parse_options(option)})
    check_outputs(output or (), [file])
    with progress() as watcher:
        result = pipeline.run(file, settings, start, watcher, time.monotonic() - began)
    # The result is shown first, so that a file that cannot be written does not lose it.
    if as_json:
        print(json.dumps(result.to_dict()))
    else:
        from .display import show_result

        show_result(result)
    result.write(*output or ())
    if not result.decomposition:
        raise Exit(NO_DECOMPOSITION)
