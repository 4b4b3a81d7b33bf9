"""What passes between a run and the worker process that solves its integer program."""

from __future__ import annotations

import pickle
from pathlib import Path
from typing import NamedTuple

from decomp_framework import Backend, Decomposition
from decomp_framework.toolkit.files import write_whole

from .formulation import Formulation


class Job(NamedTuple):
    """All that the worker needs. It leaves its `Checkpoint` in `folder`."""

    formulation: Formulation
    solver: Backend | str
    """A back end, or the name of a solver in Pyomo."""
    start: Decomposition | None
    deadline: float
    """In seconds since the epoch."""
    seed: int
    folder: Path


class Checkpoint(NamedTuple):
    """How far the solver has come. It is kept in a file, since the worker may be killed."""

    found: Decomposition | None = None
    bound: float = 0.0
    """Infinite if the program has no solution."""
    solved: bool = False
    """Whether the solver ended with a proof, and not at a limit."""

    def save(self, folder: Path) -> None:
        """Replace the folder's checkpoint, in one step."""
        write_whole({folder / "progress": pickle.dumps(self)})

    @staticmethod
    def load(folder: Path) -> Checkpoint | None:
        """The folder's checkpoint, if one was saved."""
        saved = folder / "progress"
        return pickle.loads(saved.read_bytes()) if saved.exists() else None
