"""Starts the strategies one after another, and passes their posts to the board and on."""

from __future__ import annotations

import math
import queue
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import replace

import cloudpickle

from decomp_framework import Context, Decomposition, InputError, Settings, Strategy

from ..gaps import relative_gap
from ..minimisation import Minimisation
from .lane import Lane
from .ledger import Ledger
from .merit import Merit, is_notable
from .messages import FAILED, Assignment, Done, Finding, Forecast, Labels, Post, Topic, Wanted
from .turns import Turns

_TURN = 0.1
"""Seconds. A shorter turn shares more evenly, but CPU time is counted only in hundredths."""
_HEAD_START = 0.4
"""Seconds that the baseline runs alone, so that an easy model costs no further process."""
_STARTING = 0.7
"""Seconds that a strategy gets to start before the next one does. Many end within that."""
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
        self._waiting = sorted(
            strategies, key=lambda each: (not each.is_baseline, not each.forecasts)
        )
        self._lanes: dict[str, Lane] = {}
        self._starts: dict[str, float] = {}
        self._askers: dict[Topic, list[str]] = {}
        self._computers: dict[Topic, str] = {}
        threads = context.settings.threads
        self._merit = Merit(threads, task.matrix.nonzeros, is_lp=task.is_lp)
        self._turns = Turns(threads, may_crowd=threads >= Settings().threads)
        self._posts: queue.SimpleQueue[tuple[Lane, Post]] = queue.SimpleQueue()
        self._granting, self._began = threading.RLock(), time.monotonic()
        self.remarks: dict[str, str] = {}
        """By strategy, why it ended early."""
        self.cpu_seconds: dict[str, float] = {}
        self.notes: list[str] = []
        self.refusal: InputError | None = None
        """Why the back end does not take the model, if the baseline has said so."""
        self._has_baseline_ended = self.has_timed_out = False

    def run(self, spare_seconds: float = 0.0) -> None:
        """Until the board is settled, all strategies have ended, or only these seconds are left."""
        last_turn = time.monotonic()
        try:
            while (self._lanes or self._waiting) and not self._is_over(spare_seconds):
                self._start_next()
                self._hand_out_topics()
                self._take_post(_TURN / 4)
                if (now := time.monotonic()) - last_turn >= _TURN:
                    self._next_turn(now - last_turn)
                    last_turn = now
        finally:
            self._finish()

    @property
    def unstarted(self) -> set[str]:
        """The strategies with blocks that have not had their start."""
        return {each.name for each in self._waiting if not each.is_baseline}

    @contextmanager
    def paused(self) -> Iterator[None]:
        """No strategy runs until the first turn after this."""
        with self._granting:
            for lane in list(self._lanes.values()):
                lane.grant(0)
            yield

    def _is_over(self, spare_seconds: float) -> bool:
        ledger, miss = self._ledger, self._ledger.near_miss
        # Then the user's solver would have called that point optimal.
        is_as_good = miss and not ledger.best and ledger.gap.is_closed(miss.objective, ledger.bound)
        if ledger.is_settled or self.refusal or (self._has_baseline_ended and is_as_good):
            return True
        self.has_timed_out = self._context.remaining <= spare_seconds
        return self.has_timed_out

    def _elapsed(self) -> float:
        return time.monotonic() - self._began

    def _next_turn(self, seconds: float) -> None:
        used = {}
        for name, lane in self._lanes.items():
            before, self.cpu_seconds[name] = self.cpu_seconds[name], lane.cpu_seconds()
            used[name] = max(self.cpu_seconds[name] - before, 0.0)
            self._merit.spend(name, used[name])
        merit, elapsed = self._merit, self._elapsed()
        grants = self._turns.next_turn(seconds, used, merit.shares(elapsed), merit.resting(elapsed))
        with self._granting:
            for name in sorted(grants, key=grants.__getitem__):
                self._lanes[name].grant(grants[name])

    def _start_next(self) -> None:
        if not self._waiting or not (self._waiting[0].is_baseline or self._has_room()):
            return
        strategy, threads = self._waiting.pop(0), self._context.settings.threads
        name, news = strategy.name, self._ledger.state()
        news["threads"] = 1 if self._lanes else threads
        assignment = self._assignment(strategy)
        self._merit.has_given_blocks |= assignment.blocks is not None
        self._lanes[name] = Lane(strategy, assignment, news, lambda *post: self._posts.put(post))
        self._starts[name], self.cpu_seconds[name] = self._elapsed(), 0.0
        self._merit.add(name, is_baseline=strategy.is_baseline, forecasts=strategy.forecasts)

    def _has_room(self) -> bool:
        """For a strategy with blocks."""
        others = [name for name, lane in self._lanes.items() if not lane.strategy.is_baseline]
        is_early = len(self._lanes) > len(others) and self._elapsed() < _HEAD_START
        starting = sum(self._elapsed() < self._starts[name] + _STARTING for name in others)
        is_crowded = starting >= max(self._context.settings.threads - 1, 1)
        is_needless = self._task.is_lp and self._expects_lp_soon()
        return self._blocks.done() and not (is_early or is_crowded or is_needless)

    def _expects_lp_soon(self) -> bool:
        """Whether a strategy that forecasts is likely to have the LP's optimum before any other."""
        names = (name for name, lane in self._lanes.items() if lane.strategy.forecasts)
        return any(map(self._merit.may_end_soon, names))

    def _hand_out_topics(self) -> None:
        """Each goes to the first that has asked, and to the next if that one ends."""
        for topic, askers in self._askers.items():
            is_in_hand = topic in self._ledger.shared or self._computers.get(topic) in self._lanes
            if is_in_hand or (topic == "root" and self._expects_lp_soon()):
                continue
            if name := next((each for each in askers if each in self._lanes), None):
                self._computers[topic] = name
                self._lanes[name].tell({f"compute {topic}": True})

    def _assignment(self, strategy: Strategy) -> Assignment:
        context, matrix, names, labels = self._context, self._task.matrix, {}, None
        if not strategy.is_baseline:
            names = {"row_names": matrix.row_names, "column_names": matrix.column_names}
            if given := self._blocks.result():
                labels = Labels.of(self._task.extended(given))
        settings = {
            name: getattr(context.settings, name) for name in ("threads", "seed", "options")
        }
        if context.remaining < math.inf:
            settings["time_limit"] = context.remaining + _TURN  # so that the run's own ends first
        components = cloudpickle.dumps((strategy, context.backend()))
        model, ledger = self._task.model, self._ledger
        # Other plugins' data may not be fit to travel.
        model = replace(model, extras={k: v for k, v in model.extras.items() if k == "stages"})
        memo = ledger.memos.get(strategy.name)
        return Assignment(
            components, model, names, settings, ledger.gap, ledger.wants_duals, labels, memo
        )

    def _take_post(self, patience: float) -> None:
        try:
            lane, post = self._posts.get(timeout=patience)
        except queue.Empty:
            return
        name = lane.strategy.name
        if self._lanes.get(name) is not lane:
            return
        match post:
            case Done():
                self._note_ending(lane.strategy, post)
                self._dismiss(name)
            case Forecast(cpu_seconds):
                self._merit.note_forecast(name, cpu_seconds)
            case Wanted(topic):
                self._askers.setdefault(topic, []).append(name)
            case _:
                self._book(name, post)

    def _book(self, name: str, finding: Finding) -> None:
        ledger = self._ledger
        objective, bound, was_lending = ledger.objective, ledger.bound, ledger.claims.is_lending
        news = ledger.take(name, finding)
        if is_notable(objective, ledger.objective, bound) or ledger.bound > bound:
            gap = relative_gap(ledger.objective, ledger.bound)
            self._merit.reward(name, gap, is_solution=ledger.objective < objective)
        if news:
            for lane in self._lanes.values():
                lane.tell(news)
        if was_lending and not ledger.claims.is_lending:
            self._restart_baselines()

    def _restart_baselines(self) -> None:
        """Their trees may rest on cuts that are now in doubt."""
        for name, lane in list(self._lanes.items()):
            if lane.strategy.is_baseline:
                self._dismiss(name)
                self._waiting.insert(0, lane.strategy)

    def _note_ending(self, strategy: Strategy, ending: Done) -> None:
        error = ending.error
        self._has_baseline_ended |= strategy.is_baseline
        if isinstance(error, InputError) and strategy.is_baseline:
            self.refusal = error
        elif error:
            cause = "there is not enough memory" if isinstance(error, MemoryError) else str(error)
            if not cause.startswith("The strategy"):
                cause = f"The strategy {strategy.name!r} failed: {cause}"
            self.notes.append(f"{cause.removesuffix('.')}. The others went on.")
            self.remarks[strategy.name] = FAILED
        elif ending.remark:
            self.remarks[strategy.name] = ending.remark

    def _dismiss(self, name: str) -> None:
        lane = self._lanes.pop(name)
        self.cpu_seconds[name] = lane.cpu_seconds()
        self._merit.remove(name)
        lane.dismiss(reuse=self._task.matrix.nonzeros <= _MOST_KEPT_NONZEROS)

    def _finish(self) -> None:
        for lane in self._lanes.values():
            lane.stop()
        ledger, deadline = self._ledger, time.monotonic() + _LAST_WORDS
        # Once the model is solved, only the strategy that has solved it is about to return.
        winners = {ledger.bound_by, ledger.best.strategy if ledger.best else ""}
        try:
            while time.monotonic() < deadline and any(
                not ledger.is_settled or name in winners for name in self._lanes
            ):
                self._take_post(_TURN / 10)
        finally:
            for name in list(self._lanes):
                self._dismiss(name)
