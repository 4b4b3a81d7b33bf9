"""`decomp solve`: strategies that race around one board, on top of an LP and MIP solver."""

from typing import TYPE_CHECKING

from decomp_framework.toolkit.lazy import lazy_getattr

_MODULE_OF = {
    "Answer": "answer",
    "Decomp": "adapters.pulp_solver",
    "read_answer": "answer",
    "register_with_pyomo": "adapters.pyomo_solver",
    "set_start": "adapters.starts",
    "solve": "api",
    "solve_linopy": "adapters.linopy_model",
    "values_of": "adapters.values",
}

__all__ = [
    "Answer",
    "Decomp",
    "read_answer",
    "register_with_pyomo",
    "set_start",
    "solve",
    "solve_linopy",
    "values_of",
]

if TYPE_CHECKING:
    from .adapters.linopy_model import solve_linopy
    from .adapters.pulp_solver import Decomp
    from .adapters.pyomo_solver import register_with_pyomo
    from .adapters.starts import set_start
    from .adapters.values import values_of
    from .answer import Answer, read_answer
    from .api import solve
else:
    __getattr__ = lazy_getattr(__name__, _MODULE_OF)
