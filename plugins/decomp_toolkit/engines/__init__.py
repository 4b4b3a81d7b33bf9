"""A back end's `Solver`, from an `Engine` that only passes a minimisation to a library."""

from typing import TYPE_CHECKING

from decomp_framework.toolkit.lazy import lazy_getattr

__all__ = ["Columns", "Engine", "EngineSolver", "Floats", "Indices", "Rows", "Run"]

if TYPE_CHECKING:
    from .arrays import Columns, Floats, Indices, Rows
    from .engine import Engine
    from .run import Run
    from .solver import EngineSolver
else:
    # A back end's entry module imports from this folder, and must not load SciPy.
    _MODULE_OF = dict.fromkeys(["Columns", "Floats", "Indices", "Rows"], "arrays")
    _MODULE_OF |= {"Engine": "engine", "EngineSolver": "solver", "Run": "run"}
    __getattr__ = lazy_getattr(__name__, _MODULE_OF)
