"""A finished race as an `Answer`, with an ending in plain words."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from decomp_framework import Decomposition, Matrix, Strategy, registry
from decomp_framework.toolkit.text import counted, printable
from decomp_toolkit.numerics.certificates import dual_bound
from decomp_toolkit.numerics.scaling import is_well_scaled
from decomp_toolkit.structure.describing import joined, linked_by

from .answer import Answer
from .display import number, percent
from .gaps import is_closed, relative_gap
from .minimisation import Minimisation
from .race.ledger import Ledger
from .race.race import Race

_LEAST_DUAL_GAP = 1e-6


class Ending:
    """`unsuited` has, by strategy, why it did not start."""

    def __init__(
        self,
        matrix: Matrix,
        task: Minimisation,
        ledger: Ledger,
        race: Race,
        unsuited: dict[str, str],
    ) -> None:
        self._matrix, self._task, self._ledger, self._race = matrix, task, ledger, race
        self._remarks = unsuited | race.remarks
        self._baselines = {each.name for each in registry().all(Strategy) if each.is_baseline}

    def answer(self, solver: str, seconds: float, stopped: str | None) -> Answer:
        ledger, cpu = self._ledger, self._race.cpu_seconds
        answer = Answer(
            self._status(),
            self._matrix,
            decomposition=self._decomposition(),
            blocks_helped=bool(self._gifts()),
            seconds=round(seconds, 3),
            stopped=None if ledger.is_settled else stopped,
            history=tuple(self._history()),
            strategies={
                name: {"cpu_seconds": cpu.get(name, 0.0), "remark": self._remarks.get(name)}
                for name in cpu | self._remarks
            },
        )
        if answer.status != "unbounded":
            answer = replace(
                answer, bound=self._own(ledger.bound), bound_by=ledger.bound_by or None
            )
        if ledger.values is not None and answer.status != "unbounded":
            gap = relative_gap(ledger.objective, ledger.bound)
            answer = replace(
                answer,
                objective=self._own(ledger.objective),
                gap=gap if gap < math.inf else None,
                values=self._task.restored(ledger.values),
                duals=self._duals(),
                solution_by=ledger.solution_by,
            )
        lines = [_headline(answer), self._on_blocks(answer, solver), self._caveat(answer)]
        return replace(answer, message="\n".join(map(printable, filter(None, lines))))

    def _own(self, value: float) -> float | None:
        return self._task.factor * value + 0.0 if math.isfinite(value) else None

    def _status(self) -> Any:
        ledger = self._ledger
        if ledger.is_unbounded:
            return "unbounded"
        if ledger.values is None:
            return "infeasible" if ledger.bound == math.inf else "unknown"
        return "optimal" if ledger.is_settled else "feasible"

    def _history(self) -> list[dict[str, Any]]:
        return [
            {
                **step._asdict(),
                "objective": self._own(step.objective),
                "bound": self._own(step.bound),
            }
            for step in self._ledger.steps
        ]

    @property
    def _is_lp(self) -> bool:
        return self._task.original.is_linear and not self._task.original.integer.any()

    def _duals(self) -> np.ndarray | None:
        """Only those that prove the solution optimal on the whole model."""
        ledger = self._ledger
        if ledger.duals is None or not self._is_lp:
            return None
        proved = dual_bound(self._task.model, ledger.duals, ledger.values)
        if not is_closed(ledger.objective, proved, max(ledger.gap, _LEAST_DUAL_GAP)):
            return None
        return self._task.factor * ledger.duals + 0.0

    def _gifts(self) -> dict[str, list[str]]:
        """By strategy that uses blocks, what it gave to the final answer."""
        ledger = self._ledger
        gifts: dict[str, list[str]] = {}
        for strategy, gift in (
            (ledger.solution_by, "the solution"),
            (ledger.bound_by, "the bound"),
            (ledger.cuts_by if ledger.cuts else "", "cuts for the plain solver"),
        ):
            if strategy in self._race.cpu_seconds and strategy not in self._baselines:
                gifts.setdefault(strategy, []).append(gift)
        return gifts

    def _decomposition(self) -> Decomposition | None:
        labels, matrix = self._race.labels, self._matrix
        for strategy in (*self._gifts(), *labels):
            if found := labels.get(strategy):
                rows, columns = found.rows[: matrix.rows], found.columns[: matrix.columns]
                return Decomposition(matrix, rows, columns, found.blocks)
        return None

    def _on_blocks(self, answer: Answer, solver: str) -> str:
        found, ledger = answer.decomposition, self._ledger
        blocks = f"{counted(found.blocks, 'block')}, {linked_by(found)}. " if found else ""
        if gifts := self._gifts():
            given = [f"{strategy} gave {joined(what)}" for strategy, what in gifts.items()]
            return f"{blocks}Decomposing helped: {'; '.join(given)}."
        if found:
            others = self._race.cpu_seconds.keys() - self._baselines
            if any(step.strategy in others for step in ledger.steps):
                return f"{blocks}Decomposing helped only on the way: {solver} had the last word."
            return f"{blocks}Decomposing did not help."
        remarks = {n: text for n, text in self._remarks.items() if n not in self._baselines}
        if ledger.is_settled and ledger.bound_by in self._baselines | {""}:
            return f"Decomposing was not needed: {solver} finished before any blocks were in use."
        if remarks:
            reasons = "; ".join(dict.fromkeys(remarks.values()))
            return f"Decomposing did not help: {reasons}."
        return "No blocks were used."

    def _caveat(self, answer: Answer) -> str:
        if answer.status == "infeasible" and not is_well_scaled(self._task.model):
            return "The model's numbers are far apart, so a solver may be wrong about that."
        if self._is_lp and answer.values is not None and answer.duals is None:
            return "There are no duals, as none were proved for the whole model."
        failed = (self._remarks.get(name) for name in self._baselines)
        reason = next(filter(None, failed), None)
        return f"The plain solver ended early: {reason}." if reason else ""


def _headline(answer: Answer) -> str:
    facts = []
    if answer.objective is not None:
        facts.append(f"objective {number(answer.objective)}")
    if answer.bound is not None:
        facts.append(f"bound {number(answer.bound)}")
    if answer.gap is not None:
        facts.append(f"gap {percent(answer.gap)}")
    opening = {
        "optimal": "Optimal",
        "feasible": "A solution, not proved optimal",
        "infeasible": "The model is infeasible",
        "unbounded": "The model is unbounded",
        "unknown": "No solution was found",
    }[answer.status]
    text = f"{opening}: {', '.join(facts)}" if facts else opening
    stop = f" ({answer.stopped})" if answer.stopped else ""
    return f"{text}. {answer.seconds:.1f} s{stop}."
