"""`problem.solve(solver=cvxpy_solver())`. CVXPY itself loads only with that call."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Any

from decomp_framework import InputError


def cvxpy_solver(**keywords: Any) -> Any:
    """A solver for CVXPY's LPs and MIPs. It and `problem.solve` take the keywords of `solve`."""
    if find_spec("cvxpy") is None:
        raise InputError("This is a solver for CVXPY, which is missing: pip install cvxpy")
    from .cvxpy_conic import CvxpySolver

    return CvxpySolver(keywords)
