"""A finished race as an `Answer`, with an ending in plain words."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from decomp_framework import Decomposition, Matrix, Strategy, registry
from decomp_framework.toolkit.text import counted, printable
from decomp_toolkit.arrays import Floats
from decomp_toolkit.numerics.points import TOLERANCE
from decomp_toolkit.numerics.scaling import is_well_scaled
from decomp_toolkit.structure.describing import joined, linked_by

from .answer import Answer
from .conflicts import conflict_in_words, ray_by_name, ray_in_words
from .display import number, percent
from .gaps import relative_gap
from .minimisation import Minimisation
from .race.ledger import Candidate, Ledger
from .race.messages import FAILED

if TYPE_CHECKING:
    from .finishing import Finishing
    from .race.race import Race


def answer_so_far(matrix: Matrix, task: Minimisation, ledger: Ledger, seconds: float) -> Answer:
    """The status, the solution and the bound."""
    answer = _answer_with(ledger.best, matrix, task, ledger, seconds)
    return replace(answer, message=_headline(answer))


def _answer_with(
    solution: Candidate | None, matrix: Matrix, task: Minimisation, ledger: Ledger, seconds: float
) -> Answer:
    if ledger.ray is not None:
        return Answer("unbounded", matrix, seconds=seconds)
    answer = Answer(
        "infeasible" if ledger.bound == math.inf else "unknown",
        matrix,
        bound=_users(ledger.bound, task),
        bound_by=ledger.bound_by or None,
        seconds=seconds,
    )
    if not solution or answer.status == "infeasible":
        return answer
    gap = relative_gap(solution.objective, ledger.bound)
    return replace(
        answer,
        status="optimal" if ledger.gap.is_closed(solution.objective, ledger.bound) else "feasible",
        objective=_users(solution.objective, task),
        gap=gap if gap < math.inf else None,
        values=task.restored(solution.values),
        violation=solution.violation,
        is_vertex=solution.is_vertex if task.is_lp else None,
        solution_by=solution.strategy,
    )


def _users(value: float, task: Minimisation) -> float | None:
    return task.factor * value + 0.0 if math.isfinite(value) else None


class Ending:
    def __init__(
        self, matrix: Matrix, task: Minimisation, ledger: Ledger, race: Race, finishing: Finishing
    ) -> None:
        self._matrix, self._task, self._ledger = matrix, task, ledger
        self._unstarted = race.unstarted
        self._cpu_seconds, self._remarks = race.cpu_seconds, race.remarks
        self._finishing = finishing
        self._baselines = {each.name for each in registry().all(Strategy) if each.is_baseline}
        self._solution = ledger.best or self._last_resort()

    def _last_resort(self) -> Candidate | None:
        """A point that misses a row; but below the bound, only if the user's solver gives it."""
        ledger, miss = self._ledger, self._ledger.near_miss
        if not miss or ledger.bound == math.inf:
            return None
        is_credible = miss.objective + miss.doubt >= ledger.bound
        return miss if is_credible or miss.strategy in self._baselines else None

    def answer(self, solver: str, seconds: float, stopped: str | None) -> Answer:
        cpu = {name: round(seconds, 2) for name, seconds in self._cpu_seconds.items()}
        answer = _answer_with(self._solution, self._matrix, self._task, self._ledger, seconds)
        answer = replace(
            answer,
            duals=None if answer.values is None else self._duals(),
            decomposition=self._decomposition(),
            blocks_helped=bool(self._gifts()),
            stopped=stopped if answer.status in ("feasible", "unknown") else None,
            history=tuple(self._history()),
            strategies={
                name: {
                    "cpu_seconds": cpu.get(name, 0.0),
                    "remark": self._remarks.get(name),
                }
                for name in cpu | self._remarks
            },
        )
        answer, explanation = self._explained(answer)
        details = explanation.splitlines() or [self._on_blocks(answer, solver)]
        lines = [_headline(answer), *details, *self._caveats(answer, stopped)]
        return replace(answer, message="\n".join(map(printable, filter(None, lines))))

    def _explained(self, answer: Answer) -> tuple[Answer, str]:
        """With the reason why the model is infeasible or unbounded, and that in words."""
        matrix, conflict, ray = self._matrix, self._finishing.conflict, self._ledger.ray
        if ray is not None:
            return replace(answer, ray=ray_by_name(matrix, ray)), ray_in_words(matrix, ray)
        if conflict:
            blocks = conflict.blocks or answer.decomposition
            answer = replace(answer, conflict=conflict.by_name(matrix), decomposition=blocks)
            return answer, conflict_in_words(matrix, conflict)
        return answer, ""

    def _history(self) -> list[dict[str, Any]]:
        return [
            {
                **step._asdict(),
                "objective": _users(step.objective, self._task),
                "bound": _users(step.bound, self._task),
            }
            for step in self._ledger.steps
        ]

    def _duals(self) -> Floats | None:
        """Only those that prove the solution optimal on the whole model."""
        duals = self._finishing.fixed_duals
        if self._ledger.wants_duals and self._solution:
            duals = self._ledger.duals_for(self._solution)
        return None if duals is None else self._task.restored_duals(duals)

    def _gifts(self) -> dict[str, list[str]]:
        """By strategy that uses blocks, what it gave to the final answer."""
        ledger = self._ledger
        gifts: dict[str, list[str]] = {}
        for strategy, gift in (
            (self._solution.strategy if self._solution else "", "the solution"),
            (ledger.bound_by, "the bound"),
            (ledger.claims.cuts_by if ledger.claims.cuts else "", "cuts for the plain solver"),
        ):
            if strategy in self._cpu_seconds and strategy not in self._baselines:
                gifts.setdefault(strategy, []).append(gift)
        return gifts

    def _decomposition(self) -> Decomposition | None:
        labels = self._ledger.labels
        for strategy in (*self._gifts(), *labels):
            if found := labels.get(strategy):
                own = self._task.restored_labels(found.rows, found.columns)
                return Decomposition(self._matrix, *own, found.blocks)
        return None

    def _on_blocks(self, answer: Answer, solver: str) -> str:
        found, ledger = answer.decomposition, self._ledger
        blocks = f"{counted(found.blocks, 'block')}, {linked_by(found)}. " if found else ""
        if gifts := self._gifts():
            given = "; ".join(f"{strategy} gave {joined(what)}" for strategy, what in gifts.items())
            if gifts.keys() & ledger.labels.keys():
                return f"{blocks}Decomposing helped: {given}."
            return f"No blocks were needed: {given}."
        others = self._cpu_seconds.keys() - self._baselines
        failed = sorted(name for name in others if self._remarks.get(name) == FAILED)
        if failed and len(failed) == len(others):
            return f"Decomposing was cut short: {joined(failed)} failed."
        if found:
            if any(step.strategy in others for step in ledger.steps):
                return f"{blocks}Decomposing helped only on the way: {solver} had the last word."
            return f"{blocks}Decomposing did not help."
        if answer.status == "infeasible":
            return "No small set of conflicting rows was found in the time allowed."
        if ledger.is_solved and ledger.bound_by in self._baselines | {""}:
            return f"Decomposing was not needed: {solver} finished before any blocks were in use."
        if answer.stopped and (self._unstarted or others - self._remarks.keys()):
            return "The run ended before any blocks were in use."
        ended = others or self._remarks.keys() - self._baselines
        if reasons := dict.fromkeys(text for name, text in self._remarks.items() if name in ended):
            return f"Decomposing did not help: {'; '.join(reasons)}."
        return "No blocks were used."

    def _caveats(self, answer: Answer, stopped: str | None) -> list[str]:
        caveats = []
        is_unchecked = answer.status == "infeasible" and not answer.conflict
        if is_unchecked and not is_well_scaled(self._task.model):
            caveats.append("The model's numbers are far apart, so a solver may be wrong.")
        if answer.violation and answer.violation > TOLERANCE:
            caveats.append(
                f"The solution misses a row by {answer.violation:.2g}. No exact one was found."
            )
        if self._finishing.wants_duals and answer.values is not None and answer.duals is None:
            cause = f"the run ended first ({stopped})" if stopped else "none were proved"
            if not self._task.original.is_linear:
                cause = "the model is not linear"
            caveats.append(f"There are no duals, as {cause}.")
        if answer.status == "optimal" and answer.is_vertex is False:
            caveats.append("The solution may not be a vertex; --vertex insists on one.")
        if reason := next(filter(None, map(self._remarks.get, self._baselines)), None):
            caveats.append(f"The plain solver ended early: {reason}.")
        return caveats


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
