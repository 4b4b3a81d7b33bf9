"""Gurobi's environments, and what its licence refuses."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import gurobipy
from gurobipy import GRB

from decomp_framework import InputError


class Environment:
    """Each takes a licence token, and must not serve two threads at once.

    So a thread has one for all its models, and leaves it to the next thread when it ends.
    """

    def __init__(self) -> None:
        try:
            self._gurobi = gurobipy.Env(params={"OutputFlag": 0})
        except gurobipy.GurobiError as error:
            raise InputError(f"Gurobi cannot start: {str(error).rstrip('.')}.") from None
        self._discarded: list[Any] = []

    @property
    def is_this_threads(self) -> bool:
        lease = getattr(_thread, "lease", None)
        return lease is not None and lease.environment is self

    def scratch_model(self) -> Any:
        """A silent model, which the caller disposes of."""
        while self._discarded:
            self._discarded.pop().dispose()
        return gurobipy.Model(env=self._gurobi)

    def new_model(self, owner: object) -> Any:
        """A silent model that lasts as long as `owner`."""
        model = self.scratch_model()
        # At exit another thread may still be solving it.
        weakref.finalize(owner, self._discard, model).atexit = False
        return model

    def _discard(self, model: Any) -> None:
        if self.is_this_threads:
            model.dispose()
        else:
            self._discarded.append(model)


class _Lease:
    def __init__(self) -> None:
        try:
            self.environment = _idle.pop()
        except IndexError:
            self.environment = Environment()
        weakref.finalize(self, _idle.append, self.environment).atexit = False


_thread = threading.local()
_idle: list[Environment] = []


def own_environment() -> Environment:
    """The calling thread's."""
    if not hasattr(_thread, "lease"):
        _thread.lease = _Lease()
    lease: _Lease = _thread.lease
    return lease.environment


@contextmanager
def refusals_explained(model: Any) -> Iterator[None]:
    """Gurobi looks at a model's size only when it is to solve it."""
    try:
        yield
    except gurobipy.GurobiError as error:
        if error.errno == GRB.Error.OUT_OF_MEMORY:
            raise MemoryError from None
        if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise
        raise InputError(
            f"Gurobi's licence does not allow a model of {model.NumConstrs:,} rows and "
            f"{model.NumVars:,} columns. The free edition ends at 2,000 of each, or 200 columns "
            "with quadratic terms. Use a full licence, or another --backend."
        ) from None
