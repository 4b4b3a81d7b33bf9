"""One tree, shared among threads so that the answer does not depend on their timing.

The tree is split over lanes. Each does a set amount of work a round, and between rounds an idle
lane takes over the shallowest open branch of a busy one.
"""

from __future__ import annotations

from decomp_framework import Context

from .state import (
    BUDGET,
    DEPTH,
    FAILED,
    FLOOR,
    NEXT_LINE,
    NODES,
    TRAIL,
    WORK,
    Array,
    Instance,
    SearchState,
    root_state,
)
from .tree import EXHAUSTED, FOUND, advance

_LANES_PER_THREAD = 3  # a thread whose lane ends early in a round finds another
_MOST_ENTRIES = 10_000_000  # over all lanes, to keep a large matrix's search in memory
_SHORTEST_ROUND, _LONGEST_ROUND = 50_000, 5_000_000
_SYMMETRY_PASSES = 500  # over the matrix, for the orbit of a branch that is handed over


class BorderSearch:
    """Looks for a border of at most `budget` lines. Once `exhausted`, there is none."""

    def __init__(self, instance: Instance, budget: int, rule: int, context: Context) -> None:
        self.budget, self.rule = budget, rule
        self.work = self.nodes = 0
        self._instance, self._context = instance, context
        self._size = int(instance.sides[2]) + len(instance.neighbours)
        threads = context.settings.threads
        wanted = _LANES_PER_THREAD * threads if threads > 1 else 1
        self._most_lanes = min(wanted, _MOST_ENTRIES // self._size)
        self._busy = [root_state(instance, budget)]
        self._idle: list[SearchState] = []

    @property
    def exhausted(self) -> bool:
        """Whether the whole tree has been searched."""
        return not self._busy

    def run_round(self) -> list[Array]:
        """Search on for a moment; the labels of what was found, with −1 for the border."""
        self._share()
        lanes, stop = self._busy, self._context.stop_flag
        work = min(max(self.work // (4 * len(lanes)), _SHORTEST_ROUND), _LONGEST_ROUND)
        work_before, nodes_before = _total(lanes, WORK), _total(lanes, NODES)

        def run(lane: SearchState) -> int:
            lane.node.counters[BUDGET] = self.budget
            return advance(lane, self.rule, work, stop)

        outcomes = self._context.map(run, lanes) if len(lanes) > 1 else [run(lanes[0])]
        self.work += _total(lanes, WORK) - work_before
        self.nodes += _total(lanes, NODES) - nodes_before
        self._busy, found = [], []
        for lane, outcome in zip(lanes, outcomes, strict=True):
            (self._idle if outcome == EXHAUSTED else self._busy).append(lane)
            if outcome == FOUND:
                self.budget = min(self.budget, int(lane.node.counters[BUDGET]))
                found.append(lane.filling.label - 1)
        return found

    def _share(self) -> None:
        # A small tree is over before a second thread would pay.
        while len(self._busy) < self._most_lanes and self.work > _LONGEST_ROUND:
            donors = [lane for lane in self._busy if _open_branches(lane)]
            if not donors:
                return
            taker = self._idle.pop() if self._idle else root_state(self._instance, self.budget)
            self._hand_over(min(donors, key=_decisions_above), taker)
            self._busy.append(taker)

    def _hand_over(self, donor: SearchState, taker: SearchState) -> None:
        """The donor stays in its shallowest branch; the taker acts as if that had failed."""
        source, copy = donor.node, taker.node
        trail, depth = source.counters[TRAIL], source.counters[FLOOR]
        copy.domain[:], copy.counters[:] = source.domain, source.counters
        copy.trail_line[:trail] = source.trail_line[:trail]
        copy.trail_domain[:trail] = source.trail_domain[:trail]
        for theirs, ours in zip(donor.branches, taker.branches, strict=True):
            ours[depth] = theirs[depth]
        taker.branches.work[depth] -= _SYMMETRY_PASSES * self._size
        copy.counters[[DEPTH, FAILED, NEXT_LINE]] = depth + 1, 1, -1
        source.counters[FLOOR] = depth + 1


def _total(lanes: list[SearchState], counter: int) -> int:
    return sum(int(lane.node.counters[counter]) for lane in lanes)


def _open_branches(lane: SearchState) -> bool:
    counters = lane.node.counters
    return bool(counters[DEPTH] > counters[FLOOR] and not counters[FAILED])


def _decisions_above(lane: SearchState) -> int:
    """The fewer deductions precede a lane's shallowest branch, the more work it likely holds."""
    return int(lane.branches.trail[lane.node.counters[FLOOR]])
