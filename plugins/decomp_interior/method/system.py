"""The Newton system as a whole: each operation over the blocks, with the border in between."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from decomp_toolkit.arrays import Floats

from ..factoring.splitting import Piece, Splitting
from .part import Aim, Part, Share, Steps, Weights
from .standard_form import StandardForm
from .workers import Loader

_NO_HALO = np.zeros(0)


class Side(NamedTuple):
    """Figures of the primal or the dual LP, scaled."""

    objective: float
    residual: float
    excess: float
    """The largest residual as a multiple of its tolerance."""


class Measures(NamedTuple):
    primal: Side
    dual: Side
    products: float


class Reach(NamedTuple):
    """How far a direction can go, and what steps along it add to the sum of the products."""

    primal: float
    dual: float
    by_primal: float
    by_dual: float
    by_both: float

    def steps(self, share: float = 1.0) -> Steps:
        return Steps(min(share * self.primal, 1.0), min(share * self.dual, 1.0))

    def change(self, steps: Steps) -> float:
        primal, dual = steps
        return primal * self.by_primal + dual * self.by_dual + primal * dual * self.by_both


class System:
    def __init__(
        self,
        form: StandardForm,
        splitting: Splitting,
        weights: Floats,
        load: Loader,
    ) -> None:
        def share(piece: Piece) -> Share:
            nodes = piece.nodes
            return Share(piece.matrix, form.kinds.among(nodes), form.sides[nodes], weights[nodes])

        self.pairs = form.kinds.bounded - form.kinds.free_columns
        """The number of bounded nodes."""
        self._splitting, self._size = splitting, form.kinds.nodes
        self._workers = load([share(block) for block in splitting.blocks], splitting.analyses)
        border = splitting.border._replace(matrix=splitting.coupled)
        self._border = Part(share(border), splitting.border_analysis)
        self._share_places = splitting.share_places()

    def _ask(self, method: str, *arguments: Any, spread: Floats | None = None) -> list[Any]:
        """Each block's last argument is its halo's part of `spread`, a vector over the border."""
        blocks = self._splitting.blocks
        if spread is None:
            return self._workers.ask(method, [arguments] * len(blocks))
        return self._workers.ask(method, [(*arguments, spread[block.halo]) for block in blocks])

    def _forward(self, method: str, *arguments: Any) -> None:
        inflow = self._splitting.summed(self._ask(method, *arguments))
        getattr(self._border, method)(*arguments, inflow)

    def values(self) -> Floats:
        values = np.empty(self._size)
        values[self._splitting.border.nodes] = self._border.values()
        for block, part in zip(self._splitting.blocks, self._ask("values"), strict=True):
            values[block.nodes] = part
        return values

    def reset(self) -> None:
        self._workers.tell("reset")
        self._border.reset()

    def shortest(self, is_primal: bool) -> float:
        """Set the primal or the dual values. Returns the mean size of the bounded ones."""
        self._forward("forward_start", is_primal)
        own = self._border.backward_start(is_primal, _NO_HALO)
        others = self._ask("backward_start", is_primal, spread=self._border.solution())
        return float(own + sum(others)) / max(self.pairs, 1)

    def lift(self, primal: float, dual: float) -> None:
        self._border.lift(primal, dual)
        self._ask("lift", primal, dual)

    def move(self, steps: Steps) -> Measures:
        """Step along the accepted direction."""
        self._border.advance(steps)
        answers = self._ask("move", steps, spread=self._border.values())
        self._border.multiply(_NO_HALO)
        own = self._border.measure(self._splitting.summed([share for share, _ in answers]))
        figures = np.array([own, *(each for _, each in answers)]).reshape(-1, 2, 4)
        columns, rows = np.hstack([figures[..., :2].sum(0), figures[..., 2:].max(0)]).tolist()
        # The columns hold the primal objective, but the dual residuals.
        return Measures(
            Side(columns[0], *rows[2:]), Side(rows[0], *columns[2:]), columns[1] + rows[1]
        )

    def factor(self, proximal: Weights) -> None:
        complements = self._ask("factor", proximal)
        self._border.factor(proximal, list(zip(self._share_places, complements, strict=True)))

    def solve(self, aim: Aim) -> Reach:
        """Find a candidate for the direction."""
        self._forward("forward", aim)
        own = self._border.backward(_NO_HALO)
        return _reach([own, *self._ask("backward", spread=self._border.candidate())])

    def accept(self) -> None:
        self._workers.tell("accept")
        self._border.accept()

    def errors(self, proximal: Weights) -> tuple[float, float]:
        """By how much the accepted direction misses the primal and the dual equations."""
        answers = self._ask("check", proximal)
        _, own = self._border.check(proximal, self._splitting.summed([each for each, _ in answers]))
        columns, rows = np.max([own, *(each for _, each in answers)], axis=0).tolist()
        return rows, columns

    def refine(self) -> Reach:
        """Find a candidate without the errors that were just measured."""
        self._forward("forward_error")
        own = self._border.backward_error(_NO_HALO)
        return _reach([own, *self._ask("backward_error", spread=self._border.solution())])


def _reach(answers: Sequence[tuple[float, ...]]) -> Reach:
    figures = np.array(answers)
    return Reach(*figures[:, :2].min(0).tolist(), *figures[:, 2:].sum(0).tolist())
