"""Asks the pricers in turn, checks their answers and keeps their accounts."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from decomp_framework import Context, PluginError
from decomp_framework.toolkit.errors import blame, title
from decomp_toolkit.compiling import now

from .patterns import feasible, remainders, stack
from .pool import PatternPool
from .pricing import Pricer, Pricing, best_by_gain

# Scores this close count as equal. It is above the slack that exact pricers add to their bounds.
TOLERANCE = 2e-6


class PricerChain:
    """Pricers from cheap to exact, which feed one pool."""

    def __init__(self, pricers: Sequence[Pricer], pool: PatternPool, context: Context) -> None:
        self._pricers, self._pool, self._context = pricers, pool, context
        self.accounts = {p.name: {"rounds": 0, "columns": 0, "seconds": 0.0} for p in pricers}

    def price(self, pricing: Pricing, enough: float) -> float:
        """Price until a pattern beats `enough`, or none can. Returns a bound on the score."""
        bound = float(pricing.gains[best_by_gain(pricing)].sum())
        best = pricing.scores(pricing.starts).max(initial=-math.inf)
        for place, pricer in enumerate(self._pricers):
            if self._context.stopped or bound <= enough + TOLERANCE:
                break
            if place and pricer.costly and not pricing.wants_proof:
                continue
            found, proved = self._ask(pricer, pricing, best)
            best, bound = max(best, found), min(bound, proved)
            if found > enough + TOLERANCE:
                break
        return max(bound, best)

    def _ask(self, pricer: Pricer, pricing: Pricing, known: float) -> tuple[float, float]:
        """The best score that a pricer reached, and its bound."""
        account, began = self.accounts[pricer.name], now()
        account["rounds"] += 1
        try:
            with blame(pricer):
                answer = pricer.price(pricing, self._context)
                patterns, bound = np.asarray(answer.patterns), float(answer.bound)
        finally:
            account["seconds"] = round(account["seconds"] + now() - began, 4)
        wrong, lines = f"{title(pricer)} gave a wrong answer:", len(pricing.gains)
        if patterns.size and (
            patterns.shape[-1:] != (lines,) or not np.isin(patterns, (0, 1)).all()
        ):
            raise PluginError(f"{wrong} a pattern needs True or False for each of {lines} lines.")
        scores = pricing.scores(patterns)
        if not np.isfinite(scores).all():
            raise PluginError(f"{wrong} a pattern breaks the load bounds or the form.")
        found = float(scores.max(initial=-math.inf))
        if not bound + TOLERANCE >= (reached := max(found, known)):
            raise PluginError(f"{wrong} its bound is {bound:g}, but a pattern scores {reached:g}.")
        useful = stack(pricing.problem, patterns)[scores > min(pricing.threshold, known)]
        before = len(self._pool)
        self._pool.add(useful)
        if pricing.problem.blocks == 2:  # what a block leaves is the best partner that it can have
            partners = remainders(pricing.problem, useful)
            self._pool.add(partners[feasible(pricing.problem, partners)])
        account["columns"] += len(self._pool) - before
        return found, bound
