"""Subproblems on the workers of a Dask cluster. Only the first stage and the replies travel.

A batch of loaded subproblems is the result of a task, so it stays on its worker. If that is lost,
Dask runs the task again on another: the batch is loaded anew, and only its bases are gone.
"""

from __future__ import annotations

import operator
import pickle
from collections.abc import Sequence
from typing import Any

from decomp_framework import Backend, DecompError
from decomp_framework.toolkit.text import one_line
from decomp_toolkit.dask_cluster import homes_of, load_on, on_workers

from .subproblem import Subproblem
from .two_stage import Group
from .workers import ask_each, batches


class ClusterWorkers:
    def __init__(self, groups: Sequence[Group], backend: Backend, client: Any) -> None:
        import cloudpickle

        self._client, homes = client, homes_of(client)
        self._batches = batches(len(groups), len(homes))
        self.width = len(groups)
        load, self._ask = on_workers(client, load_batch), on_workers(client, ask_batch)
        self._loaded = [
            load_on(client, home, load, cloudpickle.dumps((groups[batch], backend)))
            for batch, home in zip(self._batches, homes, strict=False)
        ]

    def ask(self, method: str, numbers: Sequence[int], *arguments: Any) -> list[Any]:
        request, futures = pickle.dumps((method, arguments)), []
        for batch, loaded in zip(self._batches, self._loaded, strict=True):
            if places := [n - batch.start for n in numbers if batch.start <= n < batch.stop]:
                futures.append(
                    self._client.submit(
                        operator.call, self._ask, loaded, places, request, pure=False
                    )
                )
        try:
            return [each for batch in self._client.gather(futures) for each in pickle.loads(batch)]
        except DecompError:
            raise
        except ImportError as error:
            cause = f"A Dask worker cannot import decomp: {one_line(error)}."
            raise DecompError(f"{cause} Install the same version on all.") from None


class Batch:
    """It says that it is large, so that Dask moves tasks to it, and not it to tasks."""

    def __init__(self, subproblems: list[Subproblem]) -> None:
        self.subproblems = subproblems

    def __sizeof__(self) -> int:
        nonzeros = sum(int(each.group.own.coefficients.nnz) for each in self.subproblems)
        return 10**7 + 100 * nonzeros


def load_batch(pickled: bytes) -> Batch:
    groups, backend = pickle.loads(pickled)
    return Batch([Subproblem(group, backend) for group in groups])


def ask_batch(batch: Batch, places: list[int], request: bytes) -> bytes:
    method, arguments = pickle.loads(request)
    return pickle.dumps(ask_each([batch.subproblems[at] for at in places], method, arguments))
