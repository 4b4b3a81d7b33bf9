"""Arguments that several commands share."""

from typing import Annotated

import typer

from ..data.errors import InputError

File = Annotated[
    str, typer.Argument(metavar="FILE", help="A model or matrix file, or - for standard input.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
Options = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="KEY=VALUE", help="A plugin's own setting; repeatable."),
]
FormName = Annotated[
    str | None, typer.Option(metavar="FORM", help="arrowhead, bordered or bordered-columns.")
]
LoadName = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Bounds on block sizes: balanced, loose, medium or tight."),
]
MinRows = Annotated[int | None, typer.Option(metavar="N", help="Fewest rows of a block.")]
MaxRows = Annotated[int | None, typer.Option(metavar="N", help="Most rows of a block.")]
MinColumns = Annotated[int | None, typer.Option(metavar="N", help="Fewest columns of a block.")]
MaxColumns = Annotated[int | None, typer.Option(metavar="N", help="Most columns of a block.")]
MeasureText = Annotated[
    str | None,
    typer.Option(metavar="EXPR", help="A name, or a mixture: '0.9*border_area + 0.1*white'."),
]


def parse_options(pairs: list[str] | None) -> dict[str, str]:
    options = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--option takes KEY=VALUE, not {pair!r}.")
        options[key.strip()] = value
    return options
