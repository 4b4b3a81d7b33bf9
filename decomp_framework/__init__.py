"""Find the block structure hidden in a sparse matrix or an LP/MIP model.

>>> import numpy as np
>>> from decomp_framework import decompose
>>> decompose(np.kron(np.eye(2), np.ones((2, 3))), blocks=2).border_size
0

The kernel is built around four interfaces, each in the file of its name in `extend/`:

    Decomposer     problem → result
    GraphModel     matrix → hypergraph, and a partition → labels
    Partitioner    hypergraph → partition
    Measure        decomposition → a score from 0 to 1
"""

from typing import TYPE_CHECKING

from .moved import forward_moved_modules
from .toolkit.lazy import lazy_getattr

if TYPE_CHECKING:
    from decomp_toolkit.compiling import compiled as compiled

    from .data.decomposition import BORDER as BORDER
    from .data.decomposition import Decomposition as Decomposition
    from .data.errors import DecompError as DecompError
    from .data.errors import DecompWarning as DecompWarning
    from .data.errors import InputError as InputError
    from .data.errors import PluginError as PluginError
    from .data.errors import Stopped as Stopped
    from .data.hypergraph import Hypergraph as Hypergraph
    from .data.matrix import Matrix as Matrix
    from .data.model import Model as Model
    from .extend.backend import Backend as Backend
    from .extend.backend import Capability as Capability
    from .extend.backend import Outcome as Outcome
    from .extend.backend import Solution as Solution
    from .extend.backend import Solver as Solver
    from .extend.component import Component as Component
    from .extend.component import Option as Option
    from .extend.context import Context as Context
    from .extend.decomposer import Decomposer as Decomposer
    from .extend.files import Format as Format
    from .extend.files import read_matrix as read_matrix
    from .extend.files import read_result as read_result
    from .extend.graph_model import GraphModel as GraphModel
    from .extend.hooks import hookimpl as hookimpl
    from .extend.measure import Measure as Measure
    from .extend.mixture import measure_from as measure_from
    from .extend.partitioner import Partitioner as Partitioner
    from .extend.problem import Form as Form
    from .extend.problem import Load as Load
    from .extend.problem import Problem as Problem
    from .extend.purpose import Purpose as Purpose
    from .extend.refiner import Ordering as Ordering
    from .extend.refiner import Refiner as Refiner
    from .extend.registry import register as register
    from .extend.registry import registry as registry
    from .extend.result import ObjectiveBound as ObjectiveBound
    from .extend.result import Result as Result
    from .extend.result import Status as Status
    from .extend.settings import Settings as Settings
    from .extend.source import Source as Source
    from .extend.strategy import Board as Board
    from .extend.strategy import Cuts as Cuts
    from .extend.strategy import Strategy as Strategy
    from .extend.writing import Output as Output
    from .run.checking import InvalidDecomposition as InvalidDecomposition
    from .run.checking import check as check
    from .run.pipeline import decompose as decompose
    from .run.pipeline import make_problem as make_problem
    from .run.selection import check_settings as check_settings
    from .run.supervised import Run as Run

_NAMES_BY_MODULE = {
    "extend.decomposer": ("Decomposer",),
    "extend.graph_model": ("GraphModel",),
    "extend.partitioner": ("Partitioner",),
    "extend.measure": ("Measure",),
    "extend.backend": ("Backend", "Capability", "Outcome", "Solution", "Solver"),
    "extend.purpose": ("Purpose",),
    "extend.component": ("Component", "Option"),
    "run.context": ("Context",),  # type checkers see its interface, which components are given
    "run.checking": ("InvalidDecomposition", "check"),
    "run.supervised": ("Run",),
    "run.selection": ("check_settings",),
    "data.decomposition": ("BORDER", "Decomposition"),
    "data.errors": ("DecompError", "DecompWarning", "InputError", "PluginError", "Stopped"),
    "extend.files": ("Format", "read_matrix", "read_result"),
    "extend.writing": ("Output",),
    "extend.hooks": ("hookimpl",),
    "data.hypergraph": ("Hypergraph",),
    "extend.refiner": ("Ordering", "Refiner"),
    "toolkit.compiling": ("compiled",),  # see moved.py
    "data.matrix": ("Matrix",),
    "extend.mixture": ("measure_from",),
    "data.model": ("Model",),
    "run.pipeline": ("decompose", "make_problem"),
    "extend.registry": ("register", "registry"),
    "extend.problem": ("Form", "Load", "Problem"),
    "extend.result": ("ObjectiveBound", "Result", "Status"),
    "extend.settings": ("Settings",),
    "extend.strategy": ("Board", "Cuts", "Strategy"),
    "extend.source": ("Source",),
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}

forward_moved_modules()

if not TYPE_CHECKING:
    __all__ = sorted(_MODULE_OF)
    __getattr__ = lazy_getattr(__name__, _MODULE_OF)

    def __dir__() -> list[str]:
        return __all__
