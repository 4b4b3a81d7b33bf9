"""`decomp info` and `decomp plugins`."""

import inspect
import json
from typing import Any

from ..extend.component import Component
from ..extend.registry import registry
from ..toolkit import arguments as shared


def info(file: shared.File, option: shared.Options = None, as_json: shared.AsJson = False) -> None:
    """Show the size of a matrix or model."""
    from ..extend.files import read_matrix

    options = shared.parse_options(option)
    registry().check_options(options)
    matrix = read_matrix(file, options)
    facts = {
        "empty_rows": int((matrix.row_lengths == 0).sum()),
        "empty_columns": int((matrix.column_lengths == 0).sum()),
        "longest_row": int(matrix.row_lengths.max(initial=0)),
        "longest_column": int(matrix.column_lengths.max(initial=0)),
    }
    if matrix.model:
        facts["integer_columns"] = int(matrix.model.integer.sum())
    if as_json:
        size = {"rows": matrix.rows, "columns": matrix.columns, "nonzeros": matrix.nonzeros}
        print(json.dumps({"name": matrix.name, **size, **facts}))
        return
    from .display import headline

    print(headline(matrix))
    for name, value in facts.items():
        print(f"{name.replace('_', ' '):<16}{value:>12,}")


def plugins(as_json: shared.AsJson = False) -> None:
    """List the installed methods, partitioners, measures and formats, with their options."""
    known = registry()
    entries = [_entry(part) for part in sorted(known.all(Component), key=lambda part: part.kind)]
    if as_json:
        print(json.dumps({"components": entries, "problems": known.problems}))
        return
    from rich.table import Table

    from .display import console

    table = Table("", "plugin", "", box=None, pad_edge=False, show_header=False)
    for kind in dict.fromkeys(entry["kind"] for entry in entries):
        table.add_row(f"{kind}s", style="bold")
        for entry in (entry for entry in entries if entry["kind"] == kind):
            lines = [entry["summary"]]
            lines += [f"--option {name}: {text}" for name, text in entry["options"].items()]
            lines += [f"Unavailable: {entry['unavailable']}."] * bool(entry["unavailable"])
            table.add_row(f"  {entry['name']}", entry["plugin"], "\n".join(lines))
    console().print(table)


def _entry(part: Component) -> dict[str, Any]:
    return {
        "kind": part.kind,
        "name": part.name,
        "plugin": registry().origin(part),
        "summary": " ".join(inspect.cleandoc(part.__doc__ or "").partition("\n\n")[0].split()),
        "options": {option.name: option.help for option in part.options},
        "unavailable": part.unavailable(),
    }
