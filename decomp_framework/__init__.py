"""Find the block structure hidden in a sparse matrix or an LP/MIP model.

>>> import numpy as np
>>> decompose(np.kron(np.eye(2), np.ones((2, 3))), blocks=2).border_size
0
"""

from typing import TYPE_CHECKING

from .lazy import lazy_getattr

if TYPE_CHECKING:
    from .component import Component as Component
    from .component import Option as Option
    from .context import Context as Context
    from .decomposition import BORDER as BORDER
    from .decomposition import Decomposition as Decomposition
    from .errors import DecompError as DecompError
    from .errors import DecompWarning as DecompWarning
    from .errors import InputError as InputError
    from .errors import PluginError as PluginError
    from .errors import Stopped as Stopped
    from .files import Format as Format
    from .files import Output as Output
    from .files import read_matrix as read_matrix
    from .files import read_result as read_result
    from .hooks import hookimpl as hookimpl
    from .hypergraph import Hypergraph as Hypergraph
    from .interfaces import Decomposer as Decomposer
    from .interfaces import GraphModel as GraphModel
    from .interfaces import Partitioner as Partitioner
    from .interfaces import Refiner as Refiner
    from .jit import compiled as compiled
    from .matrix import Matrix as Matrix
    from .measure import Measure as Measure
    from .mixture import measure_from as measure_from
    from .model import Model as Model
    from .pipeline import decompose as decompose
    from .plugins import register as register
    from .plugins import registry as registry
    from .problem import Form as Form
    from .problem import Load as Load
    from .problem import Problem as Problem
    from .problem import make_problem as make_problem
    from .result import Result as Result
    from .result import Status as Status
    from .settings import Settings as Settings
    from .source import Source as Source

_NAMES_BY_MODULE = {
    "component": ("Component", "Option"),
    "context": ("Context",),
    "decomposition": ("BORDER", "Decomposition"),
    "errors": ("DecompError", "DecompWarning", "InputError", "PluginError", "Stopped"),
    "files": ("Format", "Output", "read_matrix", "read_result"),
    "hooks": ("hookimpl",),
    "hypergraph": ("Hypergraph",),
    "interfaces": ("Decomposer", "GraphModel", "Partitioner", "Refiner"),
    "jit": ("compiled",),
    "matrix": ("Matrix",),
    "measure": ("Measure",),
    "mixture": ("measure_from",),
    "model": ("Model",),
    "pipeline": ("decompose",),
    "plugins": ("register", "registry"),
    "problem": ("Form", "Load", "Problem", "make_problem"),
    "result": ("Result", "Status"),
    "settings": ("Settings",),
    "source": ("Source",),
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted(_MODULE_OF)
    __getattr__ = lazy_getattr(__name__, _MODULE_OF)

    def __dir__() -> list[str]:
        return __all__
