"""Arguments that several commands share, and the settings of a run as a command's flags."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from ..data.errors import InputError
from ..extend.settings import FLAGS, Flag, spellings

__all__ = [
    "FLAGS",
    "AsJson",
    "File",
    "Flag",
    "Options",
    "Outputs",
    "parse_options",
    "spellings",
    "with_settings",
]

F = TypeVar("F", bound=Callable[..., None])

File = Annotated[
    str, typer.Argument(metavar="FILE", help="A model or matrix file, or - for standard input.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
Options = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="KEY=VALUE", help="A plugin's own setting; repeatable."),
]
Outputs = Annotated[
    list[Path] | None,
    typer.Option("--output", "-o", metavar="FILE", help="Repeatable; the suffix picks the format."),
]


def parse_options(pairs: list[str] | None) -> dict[str, str]:
    """The values of `--option`, by their keys.

    >>> parse_options(["solver=cbc"])
    {'solver': 'cbc'}
    """
    options = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--option takes KEY=VALUE, not {pair!r}.")
        options[key.strip()] = value
    return options


def with_settings(names: Iterable[str], **own: Flag) -> Callable[[F], F]:
    """Give a command the flags of these settings, which arrive in its `**keywords`.

    A flag that is not given arrives as None. `own` are flags to use instead of those in `FLAGS`.
    """

    def decorate(command: F) -> F:
        *stated, _ = inspect.signature(command).parameters.values()
        added = [_parameter(name, own.get(name, FLAGS[name])) for name in names]
        stated = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in stated]
        command.__signature__ = inspect.Signature([*added, *stated])  # type: ignore[attr-defined]
        command.__annotations__ = {p.name: p.annotation for p in (*added, *stated)}
        return command

    return decorate


def _parameter(name: str, flag: Flag) -> inspect.Parameter:
    values: Any = list[str] if flag.type is list else flag.type
    option = typer.Option(*spellings(name), metavar=flag.metavar or None, help=flag.help)
    annotation = Annotated[values | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
