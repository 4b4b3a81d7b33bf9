"""The three built-in pricers, from cheap to exact. Each loads its engine on first use."""

from __future__ import annotations

import numpy as np

from decomp_framework import Context

from .patterns import has_loose_loads, remainders, stack
from .pricing import Priced, Pricer, Pricing, best_by_gain

_PATIENCE = 200
_FRESH_STARTS = 24
_VARIED = 3
_VARIANTS = 40
_VARIANT_PATIENCE = 8
# Arcs that one call may look at. A loose search nearly always ends within its share, with a bound.
_QUICK_ARCS = 5e5
_QUICK_LOOSE_ARCS = 1e7
_PROOF_ARCS = 2e10


class LocalSearch(Pricer):
    """Tabu search from good known patterns, from what they leave over, and from single lines."""

    name = "local"

    def price(self, pricing: Pricing, context: Context) -> Priced:
        from .tabu import TabuSearch

        tabu, lines = TabuSearch(pricing, context.stop_flag), len(pricing.gains)
        known = stack(pricing.problem, pricing.starts)
        starts = np.vstack([known, remainders(pricing.problem, known[::3]), best_by_gain(pricing)])
        seeds = np.random.default_rng(pricing.seed).permutation(lines)[:_FRESH_STARTS]
        grown = tabu.improved(seeds[:, None] == np.arange(lines), _PATIENCE, pins=seeds)
        found = np.vstack([tabu.improved(starts, _PATIENCE), grown])
        # Long walks tend to end in the same few patterns, and the master needs many.
        scores = pricing.scores(found)
        best = np.argsort(-scores, kind="stable")[: (scores > pricing.threshold).sum()]
        distinct = list({pattern.tobytes(): pattern for pattern in found[best]}.values())
        variants = [tabu.variants(one, _VARIANTS, _VARIANT_PATIENCE) for one in distinct[:_VARIED]]
        return Priced(np.vstack([found, *variants]))


class MinimumCut(Pricer):
    """The s-excess cut. Exact with loose loads; with others, exact if its search ends in time."""

    name = "mincut"

    def price(self, pricing: Pricing, context: Context) -> Priced:
        from .cut_search import search
        from .tabu import TabuSearch

        if has_loose_loads(pricing.problem):  # then the search is polynomial
            budget = np.inf if pricing.wants_proof else _QUICK_LOOSE_ARCS
        else:
            budget = _PROOF_ARCS if pricing.wants_proof else _QUICK_ARCS
        found, broken, bound = search(pricing, budget, context.stop_flag)
        if bound > pricing.threshold + 1e-7:
            tabu = TabuSearch(pricing, context.stop_flag)
            found = np.vstack([found, tabu.improved(np.vstack([found, broken]), _PATIENCE // 2)])
        return Priced(found, bound)


class IntegerProgram(Pricer):
    """IP_P in Pyomo, solved by the back end. Exact with any loads."""

    name = "ip"
    requires = ("pyomo",)
    costly = True

    def price(self, pricing: Pricing, context: Context) -> Priced:
        from .pricing_program import solve

        matrix, load = pricing.problem.matrix, pricing.problem.load
        data = matrix.entries(), matrix.rows, load, pricing.gains, pricing.penalties
        # Ending a little early saves the bound, which is lost if the worker has to be killed.
        seconds = 0.9 * context.remaining
        return Priced(*context.isolated(solve, context.backend(), data, pricing.threshold, seconds))
