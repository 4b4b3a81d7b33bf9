"""The extension point: what a pricer is asked, and what it answers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from decomp_framework import Component, Context, Problem

from . import patterns as masks
from .patterns import Floats, Masks


@dataclass(frozen=True, eq=False)
class Pricing:
    """One pricing problem: find feasible patterns that score above `threshold`.

    A pattern is a Boolean mask over the lines, rows first. It scores the `gains` of its lines, less
    the `penalties` of its neighbours: the other lines that share a nonzero with it.
    """

    problem: Problem
    gains: Floats
    penalties: Floats
    """Never negative; infinite for a line that the form keeps out of the border."""
    threshold: float = -math.inf
    starts: ArrayLike = ()
    """Some known feasible patterns that score well, best first. There may be none."""
    wants_proof: bool = True
    """Whether it is worth a long search to show that no pattern beats the threshold."""
    seed: int = 0

    def scores(self, patterns: ArrayLike) -> Floats:
        """The score of each of some patterns; minus infinity for one that is not feasible."""
        stack = masks.stack(self.problem, patterns)
        finite = np.where(np.isfinite(self.penalties), self.penalties, 0.0)
        paid = masks.weigh(masks.neighbours(self.problem, stack), finite)
        scores = masks.weigh(stack, self.gains) - paid
        return np.where(masks.feasible(self.problem, stack), scores, -np.inf)


@dataclass(frozen=True, eq=False)
class Priced:
    """A pricer's answer."""

    patterns: ArrayLike = ()
    """Feasible patterns, one in each row. They need not all beat the threshold."""
    bound: float = math.inf
    """Proved: no feasible pattern scores more. A heuristic leaves it infinite."""


class Pricer(Component, ABC):
    """Finds columns for the master of `colgen`: what `--option pricer=` names."""

    kind = "pricer"
    costly: bool = False
    """Whether to ask it only when a proof is wanted, unless it is the first of the chain."""

    @abstractmethod
    def price(self, pricing: Pricing, context: Context) -> Priced:
        """Patterns that beat the threshold, and if possible a bound on the best score."""


def best_by_gain(pricing: Pricing) -> Masks:
    """The lines with the most gain within the load bounds. No pattern scores above their gain."""
    load, sides = pricing.problem.load, []
    split = np.split(pricing.gains, [pricing.problem.matrix.rows])
    for gains, (least, most) in zip(split, (load[:2], load[2:]), strict=True):
        rank = np.argsort(np.argsort(-gains, kind="stable"))
        sides.append(rank < np.clip((gains > 0).sum(), least, most))
    return np.concatenate(sides)
