"""What `solve` returns: its findings, which can be written and read again."""

from __future__ import annotations

import os

from decomp_framework import Source, read_matrix

from .files.stored import read_json
from .files.writing import write_answer
from .findings import Findings


class Answer(Findings):
    """The outcome of a solve. Values are in the model's own sense, and None where unknown."""

    def write(self, *paths: str | os.PathLike[str]) -> None:
        """Write .sol, .csv, .json or .html files, whole or not at all."""
        write_answer(self, paths)


def read_answer(path: str | os.PathLike[str], model: object) -> Answer:
    """An answer that was stored as .json, with the model (or its file) that it solves."""
    return Answer.from_dict(read_json(Source(path)), read_matrix(model))
