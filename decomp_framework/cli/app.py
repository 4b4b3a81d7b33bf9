"""The list of commands. Each imports what it needs when it runs, to keep `--help` quick."""

import warnings
from importlib import metadata
from typing import Annotated

import typer

from ..data.errors import DecompWarning
from ..extend.registry import registry
from .check import check
from .info import info, plugins
from .run import RunCommand, run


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
    """The kernel's commands and the plugins'."""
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
