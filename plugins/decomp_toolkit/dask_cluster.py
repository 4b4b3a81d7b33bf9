"""The way to a Dask cluster, for `--scheduler`."""

from __future__ import annotations

import logging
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


def wait_for_a_worker(client: Any) -> None:
    """For a solve, which would otherwise sit out its time limit."""
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        address = client.scheduler.address
        raise InputError(f"The Dask scheduler at {address} has no workers.") from None
