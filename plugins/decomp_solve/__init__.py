"""`decomp solve`: strategies that race around one board, on top of an LP and MIP solver."""

from typing import TYPE_CHECKING

from decomp_framework.toolkit.lazy import lazy_getattr

_MODULE_OF = {
    "Answer": "answer",
    "Decomp": "adapters.pulp_solver",
    "cvxpy_solver": "adapters.cvxpy_solver",
    "linprog": "adapters.scipy_functions",
    "milp": "adapters.scipy_functions",
    "read_answer": "answer",
    "register_with_pyomo": "adapters.pyomo_solver",
    "set_start": "adapters.starts",
    "solve": "api",
    "solve_linopy": "adapters.linopy_model",
    "solve_pypsa": "adapters.pypsa_network",
    "values_of": "adapters.values",
}

__all__ = [
    "Answer",
    "Decomp",
    "cvxpy_solver",
    "linprog",
    "milp",
    "read_answer",
    "register_with_pyomo",
    "set_start",
    "solve",
    "solve_linopy",
    "solve_pypsa",
    "values_of",
]

if TYPE_CHECKING:
    from .adapters.cvxpy_solver import cvxpy_solver
    from .adapters.linopy_model import solve_linopy
    from .adapters.pulp_solver import Decomp
    from .adapters.pyomo_solver import register_with_pyomo
    from .adapters.pypsa_network import solve_pypsa
    from .adapters.scipy_functions import linprog, milp
    from .adapters.starts import set_start
    from .adapters.values import values_of
    from .answer import Answer, read_answer
    from .api import solve
else:
    __getattr__ = lazy_getattr(__name__, _MODULE_OF)
