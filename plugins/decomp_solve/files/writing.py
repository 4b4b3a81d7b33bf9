"""Writing an answer, by the model's own names."""

from __future__ import annotations

import csv
import io
import json
import os
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from decomp_framework import DecompWarning, InputError
from decomp_framework.toolkit.errors import unknown_name
from decomp_framework.toolkit.files import write_whole
from decomp_framework.toolkit.text import printable, spreadsheet_safe

from ..findings import Findings
from .page.sections import page_of


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def _as_sol(answer: Findings) -> str:
    """MIPLIB's layout, which HiGHS, SCIP and Gurobi all load."""
    values = answer.by_name()
    if odd := next((name for name in values if len(name.split()) != 1), None):
        _note(f"A solver cannot read a .sol file with a name such as {printable(odd)!r}.")
    assert answer.objective is not None
    lines = (f"{printable(name)} {_number(value)}\n" for name, value in values.items())
    return f"=obj= {_number(answer.objective)}\n{''.join(lines)}"


def _as_csv(answer: Findings) -> str:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["name", "value"])
    table.writerows((spreadsheet_safe(n), _number(value)) for n, value in answer.by_name().items())
    return text.getvalue()


_WRITERS: dict[str, Callable[[Findings], str]] = {
    ".sol": _as_sol,
    ".csv": _as_csv,
    ".json": lambda answer: json.dumps(answer.to_dict()) + "\n",
    ".html": page_of,
}
_NEED_A_SOLUTION = (".sol", ".csv")


def check_outputs(paths: Iterable[Path], inputs: Iterable[str | None]) -> None:
    """Refuse, before any work is done, files that cannot be written or would replace an input."""
    inputs = list(inputs)
    for path in paths:
        if path.suffix.lower() not in _WRITERS:
            raise unknown_name("output suffix", path.suffix, _WRITERS)
        is_folder = os.path.isdir  # `Path.is_dir` raises for a name that is too long
        if is_folder(path) or not is_folder(path.parent):
            cause = "it is a folder" if is_folder(path) else f"there is no folder {path.parent}"
            raise InputError(f"Cannot write {path}: {cause}.")
        for name in filter(None, inputs):
            with suppress(OSError):
                if path.samefile(name):
                    raise InputError(f"-o {path} would overwrite the input. Choose another name.")


def write_answer(answer: Findings, names: Iterable[str | os.PathLike[str]]) -> None:
    paths, files = list(map(Path, names)), {}
    check_outputs(paths, ())
    for path in paths:
        if answer.values is None and path.suffix.lower() in _NEED_A_SOLUTION:
            _note(f"{path} was not written, because there is no solution.")
        else:
            files[path] = _WRITERS[path.suffix.lower()](answer).encode(errors="replace")
    write_whole(files)


def _note(text: str) -> None:
    warnings.warn(text, DecompWarning, stacklevel=1)
