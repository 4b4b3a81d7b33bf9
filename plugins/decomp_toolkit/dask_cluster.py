"""The way to a Dask cluster, for `--scheduler`."""

from __future__ import annotations

import logging
import operator
import pkgutil
import warnings
from collections.abc import Callable
from typing import Any

from decomp_framework import InputError
from decomp_framework.toolkit.text import one_line

__all__ = ["connect"]

_WORKER_SECONDS = 5.0
"""A solve waits so long for a cluster's first worker."""


def connect(address: str) -> Any:
    """A client of the scheduler, for a `with` block. It silences the whole process's logging."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'decomp-framework[dask]'.") from None
    # Dask logs tracebacks for the failures that we report in a sentence. It does so through
    # several loggers with levels of their own.
    logging.disable(logging.ERROR)
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {one_line(error)}") from None


def homes_of(client: Any) -> list[str]:
    """The address of a worker for each of the cluster's threads. There must be one."""
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        address = client.scheduler.address
        raise InputError(f"The Dask scheduler at {address} has no workers.") from None
    return [home for home, threads in client.nthreads().items() for _ in range(threads)]


def on_workers(client: Any, function: Callable[..., Any]) -> Any:
    """A future of the function, looked up by name there, so the scheduler need not have decomp."""
    return client.submit(pkgutil.resolve_name, f"{function.__module__}:{function.__name__}")


def load_on(client: Any, home: str, load: Any, pickled: bytes) -> Any:
    """A future of `load(pickled)`. It stays on that worker, and is made anew if that is lost."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(
            operator.call, load, pickled, workers=[home], allow_other_workers=True, pure=False
        )
