"""A back end's `Solver`, from an `Engine` that only passes a minimisation to a library."""

from .arrays import Columns, Floats, Indices, Rows
from .engine import Engine
from .run import Run
from .solver import EngineSolver

__all__ = ["Columns", "Engine", "EngineSolver", "Floats", "Indices", "Rows", "Run"]
