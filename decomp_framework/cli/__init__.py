"""The `decomp` command. Commands import what they need when they run, to keep `--help` quick."""

import atexit
import gc
import os
import sys
import warnings
from importlib import metadata
from typing import Annotated, NoReturn

import typer

from ..data.errors import DecompError, DecompWarning
from ..extend.registry import registry
from .check import check
from .info import info, plugins
from .run import RunCommand, run

BAD_INPUT = 2
INTERRUPTED = 130


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"decomp {metadata.version('decomp-framework')}")
        raise typer.Exit


def _common_flags(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Find the block structure hidden in a sparse matrix or an LP/MIP model.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_common_flags)
    taken = set()
    own = [("decomp", command) for command in (run, info, check, plugins)]
    for plugin, command in own + registry().commands():
        if command.__name__ in taken:
            message = f"The plugin {plugin!r} cannot add the command {command.__name__!r}: taken."
            warnings.warn(message, DecompWarning, stacklevel=1)
        else:
            taken.add(command.__name__)
            app.command(cls=RunCommand if command is run else None)(command)
    return app


def main() -> NoReturn:
    warnings.showwarning = lambda message, *_, **__: print(f"Note: {message}", file=sys.stderr)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    # Nothing here uses BLAS, whose idle threads spin and slow every start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting the libraries' objects, as they load and again at exit, is a fifth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    try:
        build_app()(prog_name="decomp")
    except (DecompError, MemoryError) as error:
        if os.environ.get("DECOMP_TRACEBACK"):
            raise
        cause = "There is not enough memory." if isinstance(error, MemoryError) else error
        print(f"Error: {cause}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    sys.exit(0)
