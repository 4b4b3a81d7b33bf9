"""A strategy's process, and its own view of the board."""

from __future__ import annotations

import gc
import math
import os
import pickle
import threading
import warnings
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from decomp_framework import (
    Backend,
    Board,
    Component,
    Cuts,
    DecompError,
    Decomposition,
    Matrix,
    Run,
    Stopped,
    decompose,
    register,
    registry,
)
from decomp_framework.toolkit.errors import blame
from decomp_framework.toolkit.workers import Channel, channel_to_parent
from decomp_toolkit.numerics.points import Checker, objective_step, rounded_bound

from ..gaps import cutoff_for
from .messages import Assignment, Bound, Done, Labels, News, Point, Post, Ray


class WorkerBoard(Board):
    """It follows the run's board by `hear`, and sends on whatever may improve that."""

    def __init__(self, matrix: Matrix, assignment: Assignment, channel: Channel) -> None:
        self._matrix, self._settings, self._channel = matrix, assignment.settings, channel
        self._model, self._lock = assignment.model, threading.Lock()
        self._step = objective_step(self._model)
        self.gap, self.values, self.cuts = assignment.gap, None, None
        self.objective, self.bound = math.inf, -math.inf
        self.given_blocks = assignment.blocks and Decomposition(matrix, *assignment.blocks)

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self._model)

    @property
    def cutoff(self) -> float:
        return cutoff_for(self.objective, self.gap, self._step, self._model.offset)

    def hear(self, news: News) -> None:
        with self._lock:
            self.bound, self.cuts = news.bound, news.cuts or self.cuts
            if news.values is not None:
                self._keep(news.values)

    def _keep(self, point: Any) -> bool:
        if (value := self._checker.value(point)) >= self.objective:
            return False
        self.values, self.objective = point, value
        return True

    def send(self, post: Post) -> None:
        with self._lock:
            self._channel.send(post)

    def blocks(self) -> Decomposition | None:
        return self.given_blocks or self._own_blocks

    @cached_property
    def _own_blocks(self) -> Decomposition | None:
        if not (self._matrix.rows and self._matrix.columns):
            return None
        result = decompose(self._matrix, effort="fast", threads=1, seed=self._settings["seed"])
        return result.decomposition if result.details.get("useful", True) else None

    def post_solution(self, values: ArrayLike, duals: ArrayLike | None = None) -> bool:
        if (point := self._checker.accepted(np.asarray(values, float))) is None:
            return False
        with self._lock:
            is_better = self._keep(point)
        if is_better or duals is not None:
            self.send(Point(point, None if duals is None else np.asarray(duals, float)))
        return True

    def post_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = rounded_bound(float(bound), self._step, self._model.offset)
            self.send(Bound(self.bound))

    def post_ray(self, ray: ArrayLike) -> None:
        self.send(Ray(np.asarray(ray, float)))

    def post_cuts(self, cuts: Cuts) -> None:
        self.send(cuts)

    def post_blocks(self, blocks: Decomposition) -> None:
        self.send(Labels(blocks.row_blocks, blocks.column_blocks, blocks.blocks))


def serve_assignments() -> None:
    """Work on one after another, until the run's process is gone."""
    gc.set_threshold(200_000)  # collecting while the libraries load would slow the start
    warnings.simplefilter("ignore")
    registry().all(Component)
    with suppress(ImportError):
        import_module("highspy")
    channel = channel_to_parent()
    while True:
        _work_on(_received(channel), channel)


def _received(channel: Channel) -> Any:
    try:
        return channel.receive()
    except (EOFError, pickle.UnpicklingError):
        os._exit(0)


def _work_on(assignment: Assignment, channel: Channel) -> None:
    model = assignment.model
    matrix = Matrix(model.coefficients, model=model, **assignment.names)
    board = WorkerBoard(matrix, assignment, channel)
    board.hear(_received(channel))
    strategy, backend = pickle.loads(assignment.components)
    if not registry().find(Backend, backend.name):
        register(backend)
    with Run(backend=backend.name, **assignment.settings) as run:

        def listen() -> None:
            while isinstance(message := _received(channel), News):
                board.hear(message)
            run.stop("solved")

        listener = threading.Thread(target=listen, daemon=True)
        listener.start()
        try:
            with blame(strategy):
                remark = strategy.solve(matrix, board, run.context)
            board.send(Done(remark and str(remark)))
        except Stopped:
            board.send(Done())
        except (DecompError, MemoryError) as error:
            if os.environ.get("DECOMP_TRACEBACK"):
                raise
            board.send(Done(error=error))
        listener.join()
