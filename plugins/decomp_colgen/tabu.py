"""Tabu search over patterns. A move puts one line in or takes it out.

A line is touched if it or an adjacent line is in the pattern. The score is then the gain plus the
penalty of each line inside, less the penalty of each touched line.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp_toolkit.compiling import in_place
from decomp_toolkit.structure.lines import may_border

from .patterns import Floats, Masks, reach
from .pricing import Pricing

Array = NDArray[Any]

_NO_PIN = -1


class _Landscape(NamedTuple):
    """What all walks of one pricing problem share."""

    starts: Array
    reached: Array
    """With `starts`, in CSR form: each line itself and the lines next to it."""
    firsts: Array
    """The lines of side s are `firsts[s]` up to `firsts[s + 1]`."""
    load: Array
    worth: Floats
    """Each line's gain plus its penalty."""
    penalties: Floats
    allowed: Masks
    """Which lines the form allows in the border."""
    scale: float
    """A typical change of the score."""


class _Position(NamedTuple):
    """The current pattern, and the counts that make a move cheap."""

    inside: Masks
    sizes: Array
    """Its rows and its columns."""
    touches: Array
    touchers: Array
    """The XOR of the lines that touch a line, so it names the only one."""
    frozen_until: Array
    at_stake: Floats
    """The sum of the penalties that a line's move would incur or lift."""


class _Walks(NamedTuple):
    """The walks of one call."""

    found: Masks
    """The start of each, until it is replaced by the best pattern met."""
    met: Masks
    """Whether each has met a feasible pattern."""
    pins: Array
    patience: int
    tenures: Array
    """Random numbers of moves for which a moved line stays frozen."""


class TabuSearch:
    """Walks for one pricing problem."""

    def __init__(self, pricing: Pricing, stop: Array) -> None:
        self._problem, self._stop = pricing.problem, stop
        self._allowed = allowed = may_border(pricing.problem.matrix, pricing.problem.form)
        self._scale = float(np.abs(pricing.gains).mean() + pricing.penalties[allowed].mean()) or 1.0
        # A forbidden neighbour is only dear, so that a walk can pass through it.
        self._penalties = np.where(allowed, pricing.penalties, self._scale + np.abs(pricing.gains))
        self._worth = pricing.gains + self._penalties
        self._random = np.random.default_rng(pricing.seed)

    def improved(self, starts: Masks, patience: int, pins: Array | None = None) -> Masks:
        """The best feasible pattern met on a walk from each start, which need not be feasible.

        A walk never moves its line in `pins`, and ends after `patience` moves without a record.
        """
        matrix, lines = self._problem.matrix, len(self._worth)
        links = reach(matrix)
        found, met = np.array(starts, order="C"), np.zeros(len(starts), bool)
        pins = np.full(len(starts), _NO_PIN) if pins is None else np.array(pins, np.int64)
        tenures = 2 + self._random.integers(3 + min(lines // 4, patience // 2), size=251)
        landscape = _Landscape(
            links.indptr.astype(np.int64),
            links.indices.astype(np.int64),
            np.array([0, matrix.rows, lines]),
            np.array(self._problem.load),
            self._worth,
            self._penalties,
            self._allowed,
            self._scale,
        )
        touches, touchers, frozen_until = np.zeros((3, lines), np.int64)
        empty, sizes, at_stake = np.zeros(lines, bool), np.zeros(2, int), links @ self._penalties
        position = _Position(empty, sizes, touches, touchers, frozen_until, at_stake)
        _walk(landscape, position, _Walks(found, met, pins, patience, tenures), self._stop)
        distinct = {pattern.tobytes(): place for place, pattern in enumerate(found) if met[place]}
        return found[list(distinct.values())]

    def variants(self, pattern: Masks, count: int, patience: int) -> Masks:
        """Good patterns near one: each of its cheapest moves is made and kept, then a walk."""
        links = reach(self._problem.matrix)
        touches = links @ pattern.astype(float)
        to_remove = links @ (self._penalties * (touches == 1)) - self._worth
        to_add = self._worth - links @ (self._penalties * (touches == 0))
        shuffled = self._random.permutation(len(pattern))
        changes = np.where(pattern, to_remove, to_add)[shuffled]
        pins = shuffled[np.argsort(-changes, kind="stable")[:count]]
        return self.improved(pattern ^ (pins[:, None] == np.arange(len(pattern))), patience, pins)


@in_place
def _walk(landscape: _Landscape, position: _Position, walks: _Walks, stop: Array) -> None:
    """Make the walks one after another. One function compiles fastest."""
    starts, reached, firsts, load, worth, penalties, allowed, scale = landscape
    inside, sizes, touches, touchers, frozen_until, at_stake = position
    found, met, pins, patience, tenures = walks
    lines, score, forbidden = len(inside), 0.0, 0
    for walk in range(len(found)):
        if stop[0]:
            return
        best, record, pressure = found[walk], -np.inf, 0.3 * scale
        move, last = -lines, patience + lines
        while move < last:
            if move < 0:  # on the way from the last walk's end to this one's start
                chosen = move + lines
                frozen_until[chosen] = 2**60 if chosen == pins[walk] else 0
                move += 1
                if inside[chosen] == best[chosen]:
                    continue
            else:
                fits = load[0] <= sizes[0] <= load[1] and load[2] <= sizes[1] <= load[3]
                if fits and forbidden == 0 and score > record + 1e-9:
                    record, last, met[walk] = score, move + patience, True
                    for line in range(lines):
                        best[line] = inside[line]
                if fits and pressure > 0.01 * scale:
                    pressure /= 1.2
                elif not fits and pressure < 1e3 * scale:
                    pressure *= 1.2
                move += 1
                chosen, top = -1, -np.inf
                for side in range(2):
                    size, least, most = sizes[side], load[2 * side], load[2 * side + 1]
                    to_add = pressure if size < least else -pressure if size >= most else 0.0
                    to_remove = pressure if size > most else -pressure if size <= least else 0.0
                    for line in range(firsts[side], firsts[side + 1]):
                        change = worth[line] - at_stake[line]
                        change = to_remove - change if inside[line] else to_add + change
                        if change > top and frozen_until[line] <= move:
                            chosen, top = line, change
                if chosen < 0:
                    continue
                frozen_until[chosen] = move + tenures[(move + 37 * walk) % len(tenures)]
            step = -1 if inside[chosen] else 1
            score += step * (worth[chosen] - at_stake[chosen])
            inside[chosen] = step > 0
            sizes[0 if chosen < firsts[1] else 1] += step
            forbidden -= 0 if allowed[chosen] else step
            for place in range(starts[chosen], starts[chosen + 1]):
                other = reached[place]
                touches[other] += step
                touchers[other] ^= chosen
                besides = touches[other] - 1 if step > 0 else touches[other]
                if besides == 1:  # the one other toucher no longer, or again, answers for it alone
                    only = touchers[other] ^ chosen if step > 0 else touchers[other]
                    at_stake[only] -= step * penalties[other]
                elif besides == 0:
                    forbidden += 0 if allowed[other] else step
                    for near in range(starts[other], starts[other + 1]):
                        if reached[near] != chosen:
                            at_stake[reached[near]] -= step * penalties[other]
