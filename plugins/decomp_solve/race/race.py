"""Starts the strategies one after another, and passes their posts to the board and on."""

from __future__ import annotations

import math
import queue
import time
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import replace

import cloudpickle

from decomp_framework import Context, Cuts, Decomposition, InputError, Strategy

from ..minimisation import Minimisation
from .lane import Lane
from .ledger import Ledger
from .messages import Assignment, Bound, Done, Labels, News, Point, Post, Ray
from .turns import Turns

_TURN = 0.1
"""Seconds. A shorter turn shares more evenly, but CPU time is counted only in hundredths."""
_HEAD_START = 0.2
"""Seconds that the baseline runs alone, so that an easy model costs no further process."""
_STARTING = 1.0
"""CPU seconds that a strategy gets to start before the next one does. Many end within that."""
_LAST_WORDS = 0.15
"""Seconds to wait for a strategy's last posts, and for its process to be of use again."""
_MOST_KEPT_NONZEROS = 200_000
"""After a larger model, a process is not kept, as it would hold on to much memory."""


class Race:
    """`blocks` are the user's, once they are known; or None."""

    def __init__(
        self,
        task: Minimisation,
        strategies: Sequence[Strategy],
        blocks: Future[Decomposition | None],
        ledger: Ledger,
        context: Context,
    ) -> None:
        self._task, self._blocks, self._ledger, self._context = task, blocks, ledger, context
        self._waiting = sorted(strategies, key=lambda strategy: not strategy.is_baseline)
        self._lanes: list[Lane] = []
        self._turns = Turns(context.settings.threads, task.matrix.nonzeros)
        self._posts: queue.SimpleQueue[tuple[Lane, Post]] = queue.SimpleQueue()
        self._began = time.monotonic()
        self.remarks: dict[str, str] = {}
        """By strategy, why it ended early."""
        self.labels: dict[str, Labels] = {}
        """By strategy, the blocks that it last worked with."""
        self.cpu_seconds: dict[str, float] = {}
        self.refusal: InputError | None = None
        """Why the back end does not take the model, if the baseline has said so."""

    def run(self) -> None:
        """Until the board is settled, the run is stopped, or every strategy has ended."""
        last_turn = time.monotonic()
        try:
            while (self._lanes or self._waiting) and not self._is_over():
                self._start_next()
                self._take_post(_TURN / 4)
                if (now := time.monotonic()) - last_turn >= _TURN:
                    self._turns.next_turn(now - last_turn)
                    last_turn = now
        finally:
            self._finish()

    def _is_over(self) -> bool:
        return self._ledger.is_settled or self._context.stopped or bool(self.refusal)

    def _start_next(self) -> None:
        if not self._waiting:
            return
        others = [lane for lane in self._lanes if not lane.strategy.is_baseline]
        strategy, settings = self._waiting[0], self._context.settings
        if not strategy.is_baseline:
            is_early = len(self._lanes) > len(others) and self._elapsed() < _HEAD_START
            starting = sum(lane.cpu_seconds() < _STARTING for lane in others)
            is_crowded = starting >= max(settings.threads - 1, 1) and self._elapsed() < 10
            if is_early or is_crowded or not self._blocks.done():
                return
        self._waiting.pop(0)
        lane = Lane(strategy, self._assignment(strategy), lambda *post: self._posts.put(post))
        lane.tell(News(self._ledger.bound, self._ledger.values, self._ledger.cuts))
        self._lanes.append(lane)
        self._turns.add(lane)

    def _elapsed(self) -> float:
        return time.monotonic() - self._began

    def _assignment(self, strategy: Strategy) -> Assignment:
        context, matrix, names, labels = self._context, self._task.matrix, {}, None
        if not strategy.is_baseline:
            names = {"row_names": matrix.row_names, "column_names": matrix.column_names}
            if given := self._blocks.result():
                given = self._task.extended(given)
                labels = Labels(given.row_blocks, given.column_blocks, given.blocks)
        settings = {
            name: getattr(context.settings, name) for name in ("threads", "seed", "options")
        }
        if context.remaining < math.inf:
            settings["time_limit"] = context.remaining + _TURN  # so that the run's own ends first
        components = cloudpickle.dumps((strategy, context.backend()))
        model = replace(self._task.model, extras={})
        return Assignment(components, model, names, settings, self._ledger.gap, labels)

    def _take_post(self, patience: float) -> None:
        try:
            lane, post = self._posts.get(timeout=patience)
        except queue.Empty:
            return
        ledger, name = self._ledger, lane.strategy.name
        gap, news = ledger.objective - ledger.bound, None
        match post:
            case Point(values, duals) if ledger.add_solution(name, values, duals):
                news = News(ledger.bound, values, None)
            case Bound(bound) if ledger.add_bound(name, bound):
                news = News(ledger.bound, None, None)
            case Cuts() if ledger.add_cuts(name, post):
                news = News(ledger.bound, None, post)
            case Ray(direction):
                ledger.add_ray(direction)
            case Labels():
                self.labels[name] = post
                self._turns.note_blocks(lane)
            case Done() if lane in self._lanes:
                self._note_ending(lane, post)
                self._dismiss(lane, 0.0)
        if news:
            after = ledger.objective - ledger.bound
            self._turns.reward(lane, gap, after, is_solution=news.values is not None)
            for other in self._lanes:
                other.tell(news._replace(values=None) if other is lane else news)

    def _note_ending(self, lane: Lane, ending: Done) -> None:
        strategy, error = lane.strategy, ending.error
        if isinstance(error, InputError) and strategy.is_baseline:
            self.refusal = error
        elif error:
            cause = "there is not enough memory" if isinstance(error, MemoryError) else str(error)
            if not cause.startswith("The strategy"):
                cause = f"The strategy {strategy.name!r} failed: {cause}"
            self._ledger.notes.append(f"{cause.removesuffix('.')}. The others went on.")
            self.remarks[strategy.name] = "it failed"
        elif ending.remark:
            self.remarks[strategy.name] = ending.remark

    def _dismiss(self, lane: Lane, patience: float) -> None:
        self.cpu_seconds[lane.strategy.name] = round(lane.cpu_seconds(), 2)
        self._lanes.remove(lane)
        self._turns.remove(lane)
        lane.dismiss(patience, reuse=self._task.matrix.nonzeros <= _MOST_KEPT_NONZEROS)

    def _finish(self) -> None:
        for lane in self._lanes:
            lane.stop()
        deadline = time.monotonic() + _LAST_WORDS
        # Once the model is solved, only the strategy that has solved it is about to return.
        winners = self._ledger.bound_by, self._ledger.solution_by
        while time.monotonic() < deadline and any(
            not self._ledger.is_settled or lane.strategy.name in winners for lane in self._lanes
        ):
            self._take_post(_TURN / 10)
        for lane in list(self._lanes):
            self._dismiss(lane, 0.0)
