"""The CSV file: a line a run, appended at once, and read again to resume."""

import csv
import io
import os
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from decomp_framework import InputError
from decomp_framework.toolkit.files import write_whole
from decomp_framework.toolkit.text import spreadsheet_safe

from .grid import FIRST_SETTINGS, LATER_SETTINGS
from .inputs import Run

Row = dict[str, str]

ERROR, CRASHED, TIMEOUT = FAULTS = ("error", "crashed", "timeout")
MEASURES = ("border_number", "border_area", "block_balance", "ferris_horn", "white")
NUMBERS = (
    *("rows", "columns", "nonzeros", "found_blocks", "border_rows", "border_columns"),
    *("border_size", "lower_bound", "score", *MEASURES, "seconds"),
)
_FIRST = ("file", *FIRST_SETTINGS, "status", *NUMBERS, "stopped", "message", "checksum", "run")
# New columns go last. A table without them gets them when its next row is added.
_LATER = {**LATER_SETTINGS, "objective_bound": None}
COLUMNS = (*_FIRST, *_LATER)
_LONGEST_CELL = 30_000  # spreadsheets and the csv module refuse much more


def cell(value: object) -> str:
    """A value on one line, which a spreadsheet will not take for a formula."""
    if isinstance(value, dict):
        value = [f"{key}={text}" for key, text in value.items()]
    if isinstance(value, list):
        value = shlex.join(value)
    if not isinstance(value, str):
        return "" if value is None else str(value)
    letters = value[:_LONGEST_CELL]
    text = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in letters).strip()
    return spreadsheet_safe(text)


def row_of(run: Run, outcome: Mapping[str, Any]) -> Row:
    file = {"file": os.fspath(run.file.path), "checksum": run.file.checksum}
    values = {**file, **run.point, **outcome, "run": run.key}
    return {column: cell(values.get(column)) for column in COLUMNS}


class Table:
    """The rows by their run's key. Without a path, they are kept in memory only."""

    def __init__(self, path: Path | None) -> None:
        self.rows: dict[str, Row] = {}
        self._path = path
        self._stream: BinaryIO | None = None
        self._columns: tuple[str, ...] = COLUMNS
        if path is None:
            return
        if path.suffix.lower() != ".csv":
            raise InputError(f"A sweep writes a .csv file, not {path}.")
        try:
            self._load(self._open(path))
        except InputError:
            self.close()
            raise

    def close(self) -> None:
        if self._stream:
            self._stream.close()

    def add(self, row: Row) -> None:
        if self._columns != COLUMNS:
            self._rewrite()
        self._append(_encoded([row.values()]))
        self.rows[row["run"]] = row

    def remove(self, keys: Iterable[str]) -> None:
        if [self.rows.pop(key) for key in keys]:
            self._rewrite()

    def _rewrite(self) -> None:
        if self._path:
            lines = [COLUMNS, *(row.values() for row in self.rows.values())]
            self.close()
            write_whole({self._path.resolve(): _encoded(lines)})
            self._open(self._path)
            self._columns = COLUMNS

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except BlockingIOError:
            raise InputError(f"Another sweep is writing {self._path}.") from None
        except OSError as error:
            raise InputError(f"Cannot write {self._path}: {error.strerror}.") from None

    def _open(self, path: Path) -> BinaryIO:
        with self._writing():
            self._stream = stream = path.open("a+b", buffering=0)
            if sys.platform != "win32":
                import fcntl

                fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return stream

    def _append(self, data: bytes) -> None:
        if self._stream:
            with self._writing():
                while data:
                    data = data[self._stream.write(data) :]
                os.fsync(self._stream.fileno())

    def _load(self, stream: BinaryIO) -> None:
        stream.seek(0)
        data, header = stream.read(), _encoded([COLUMNS])
        # What follows the last line end was cut short by a crash or a full disk.
        whole = data[: data.rfind(b"\n") + 1]
        lines = whole.decode("utf-8-sig", errors="replace").splitlines()
        columns = self._columns = tuple(_fields(lines[0])) if lines else COLUMNS
        is_ours = columns[: len(_FIRST)] == _FIRST and set(columns) <= set(COLUMNS)
        if not (is_ours if lines else header.startswith(data)):
            raise InputError(f"{self._path} is not a sweep's table. Choose another name.")
        for number, line in enumerate(lines[1:], 2):
            if line:
                row = self._parsed(line, number)
                self.rows[row["run"]] = row
        with self._writing():
            stream.truncate(len(whole))
        if not whole:
            self._append(header)

    def _parsed(self, line: str, number: int) -> Row:
        try:
            row = dict(zip(self._columns, _fields(line), strict=True))
            for column in NUMBERS:
                float(row[column] or 0)
        except ValueError:
            raise InputError(
                f"{self._path}, line {number}: this row is damaged. Delete it to run it again."
            ) from None
        return {column: row.get(column, cell(_LATER.get(column))) for column in COLUMNS}


def _fields(line: str) -> list[str]:
    try:
        return next(csv.reader([line]))
    except csv.Error:
        return []


def _encoded(lines: Iterable[Iterable[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue().encode()
