"""Blocks on the workers of a Dask cluster. In an iteration, only the border's share travels.

A batch of parts is the result of a task, so it stays on its worker. If that is lost, Dask runs the
task again on another. The new batch is then taken through all the requests so far, which are small
and give the same numbers again, so no copy of the blocks' vectors has to be kept.
"""

from __future__ import annotations

import operator
import pickle
from collections.abc import Sequence
from typing import Any

import numpy as np

from decomp_framework import DecompError
from decomp_framework.toolkit.text import one_line
from decomp_toolkit.dask_cluster import homes_of, load_on, on_workers

from ..factoring.analysis import Analysis
from .part import Part, Share

Request = list[tuple[str, Sequence[tuple[Any, ...]] | None]]
"""Methods to call in turn, each with the arguments for each part, if it has any."""


class ClusterWorkers:
    def __init__(self, client: Any, shares: Sequence[Share], analyses: Sequence[Analysis]) -> None:
        self._client, homes = client, homes_of(client)
        groups = np.array_split(np.arange(len(shares)), len(homes))
        self._batches = [slice(group[0], group[-1] + 1) for group in groups if len(group)]
        self._told: Request = []
        self._requests: list[list[bytes]] = [[] for _ in self._batches]
        load, self._serve = on_workers(client, load_batch), on_workers(client, serve_batch)
        self._loaded = [
            load_on(client, home, load, pickle.dumps((shares[batch], analyses[batch])))
            for batch, home in zip(self._batches, homes, strict=False)
        ]

    def tell(self, method: str) -> None:
        self._told.append((method, None))

    def ask(self, method: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        for requests, batch in zip(self._requests, self._batches, strict=True):
            requests.append(pickle.dumps([*self._told, (method, arguments[batch])]))
        self._told.clear()
        answers = self._gathered([self._send(at, -1) for at in range(len(self._batches))])
        while behind := [at for at, answer in enumerate(answers) if answer is None]:
            again = self._gathered([self._send(at, 0) for at in behind])
            for at, answer in zip(behind, again, strict=True):
                answers[at] = answer
        return [each for answer in answers for each in pickle.loads(answer)]

    def _send(self, batch: int, first: int) -> Any:
        requests, loaded = self._requests[batch], self._loaded[batch]
        arguments = loaded, len(requests), tuple(requests[first:])
        return self._client.submit(operator.call, self._serve, *arguments, pure=False)

    def _gathered(self, futures: list[Any]) -> list[Any]:
        try:
            return list(self._client.gather(futures))
        except ImportError as error:
            cause = f"A Dask worker cannot import decomp: {one_line(error)}."
            raise DecompError(f"{cause} Install the same version on all.") from None


class Batch:
    """It says that it is large, so that Dask moves tasks to it, and not it to tasks."""

    def __init__(self, parts: list[Part], size: int) -> None:
        self.parts, self._size = parts, size
        self.served, self.answer = 0, b""

    def __sizeof__(self) -> int:
        return self._size


def load_batch(pickled: bytes) -> Batch:
    shares, analyses = pickle.loads(pickled)
    parts = [Part(share, analysis) for share, analysis in zip(shares, analyses, strict=True)]
    return Batch(parts, 10**7 + 8 * int(sum(analysis.cost.entries for analysis in analyses)))


def serve_batch(batch: Batch, count: int, latest: tuple[bytes, ...]) -> bytes | None:
    """The answers to the last of `count` requests; None if it lacks some before the `latest`."""
    missing = count - batch.served
    if missing > len(latest):
        return None
    for request in latest[len(latest) - missing :]:
        for method, arguments in pickle.loads(request):
            calls = zip(batch.parts, arguments or [()] * len(batch.parts), strict=True)
            answers = [getattr(part, method)(*each) for part, each in calls]
        batch.served, batch.answer = batch.served + 1, pickle.dumps(answers)
    return batch.answer
