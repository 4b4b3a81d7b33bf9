"""The search for masters: each source proposes sets of columns from one kind of evidence."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from decomp_framework import (
    BORDER,
    Context,
    Decomposition,
    Form,
    Hypergraph,
    InputError,
    Problem,
    Stopped,
)
from decomp_toolkit.families import families_of, pattern_colours

from .layout import Layout
from .ranking import OVERHEAD, SMALL_MASTER, SPLIT_SHARE, has_scenarios, ranked
from .stages import Mask, Proposal, Stages, Traits, stages_of
from .verdict import result_for

_PROPOSALS = {"fast": 4, "normal": 12, "thorough": 40}
_METHOD_CANDIDATES = 8
_PATTERN_STEPS = 6
_SCENARIO_GUESSES = 3
_FIRST_CUT = 4
_CUTS = 3
_IMBALANCE = 0.03


class Search:
    """Collects the feasible candidates of one run."""

    def __init__(self, problem: Problem, context: Context) -> None:
        self.problem, self.context = problem, context
        self.traits = Traits(problem.matrix)
        self.layout = Layout(problem, self.traits)
        self._most = _PROPOSALS[context.settings.effort]
        self._none = np.zeros(problem.matrix.columns, dtype=bool)
        self._tried: set[bytes] = set()
        self._found: dict[bytes, Stages] = {}

    def run(self) -> list[Decomposition]:
        """The candidates. A named method, or `--by-name`, is the only source."""
        settings = self.context.settings
        sources = {
            "independent parts": self._plain,
            "long columns": self._long_columns,
            "scenarios": self._scenarios,
            "families": self._families,
            "even cuts": self._even_cuts,
        }
        if settings.by_name or settings.method not in ("auto", "structure"):
            sources = {}
        with suppress(Stopped):
            if self.context.start:
                self._try(stages_of(self.context.start, self.traits).master, "start")
            for step, (origin, propose) in enumerate(sources.items()):
                self.context.report(origin, fraction=step / (len(sources) + 1))
                for master in propose():
                    self._try(master, origin)
                    if self.context.stopped and self._found:
                        raise Stopped
                self._offer()
            if not (sources and self._is_settled()):
                self._ask_method()
        return [stages.decomposition for stages in self._found.values()]

    def _try(self, master: Mask, origin: str) -> None:
        """Keep a master as it is, and also with all that would leave its subproblems no LPs."""
        widened = f"{origin} and integers" if master.any() else "integer columns"
        for columns, name in ((master, origin), (master | self.traits.complicating, widened)):
            if (key := np.packbits(columns).tobytes()) not in self._tried:
                self._tried.add(key)
                found = self.layout.arranged(self.layout.tidied(columns))
                self._keep(found, name)

    def _keep(self, found: Proposal | None, origin: str) -> None:
        if found and (key := found.line_blocks.tobytes()) not in self._found:
            found.origin = origin
            self._found[key] = stages_of(found, self.traits)

    def _is_settled(self) -> bool:
        """Whether like scenarios were found, which the slower method would only find again."""
        settings = self.context.settings
        if not self._found or settings.top > 1 or settings.effort == "thorough":
            return False
        best = ranked(list(self._found.values()))[0]
        return has_scenarios(best) and best.is_linear and best.repeated == 1

    def _offer(self) -> None:
        if self._found:
            self.context.offer(result_for(ranked(list(self._found.values()))[:1], 1))

    def _plain(self) -> Iterator[Mask]:
        yield self._none

    def _long_columns(self) -> Iterator[Mask]:
        """The columns from some length on, at the widest gaps between lengths first."""
        lengths = self.problem.matrix.column_lengths
        steps, counts = np.unique(lengths[lengths > 0], return_counts=True)
        gaps = np.argsort(steps[:-1] / steps[1:], kind="stable") + 1
        longer = counts[::-1].cumsum()[::-1]
        for at in gaps[2 * longer[gaps] <= len(lengths)][: self._most]:
            yield lengths >= steps[at]

    def _scenarios(self) -> Iterator[Mask]:
        """With k scenarios, each second-stage column has look-alikes in multiples of k."""
        matrix = self.problem.matrix
        colours = pattern_colours(matrix, np.ones(sum(matrix.shape), dtype=bool), _PATTERN_STEPS)
        _, colour, copies = np.unique(colours[matrix.rows :], False, True, True)
        counts, columns = np.unique(copies[colour], return_counts=True)
        counts, columns = counts[counts > 1], columns[counts > 1]
        explained = (counts % counts[:, None] == 0) @ columns
        for scenarios in counts[np.argsort(-explained, kind="stable")[:_SCENARIO_GUESSES]]:
            first_stage = copies[colour] % scenarios != 0
            if first_stage.mean() <= SMALL_MASTER:
                yield first_stage

    def _families(self) -> Iterator[Mask]:
        """Whole families of columns, alone and in growing unions, with the longest first."""
        matrix = self.problem.matrix
        for grouping in families_of(matrix).groupings:
            family = np.unique(grouping[matrix.rows :], return_inverse=True)[1]
            sizes = np.bincount(family)
            order = np.argsort(-np.bincount(family, matrix.column_lengths) / sizes, kind="stable")
            union = self._none
            for number in order[sizes[order] <= SMALL_MASTER * matrix.columns][: self._most // 2]:
                union = union | (family == number)
                yield from (family == number, union)

    def _even_cuts(self) -> Iterator[Mask]:
        """Where the long columns leave one large piece, such as a chain of periods, cut it up."""
        try:
            self.context.partitioner()
        except InputError:
            return
        longest = next(self._long_columns(), self._none)
        pieces, wanted = self.layout.pieces(longest), self.problem.blocks
        if wanted:
            if not self.layout.arranged(pieces):
                yield pieces.master | self._cut(pieces.master, wanted)
            return
        if pieces.nonzeros.max(initial=0) <= SPLIT_SHARE * self.problem.matrix.nonzeros:
            return
        parts, rate, tried = _FIRST_CUT, np.inf, set[int]()
        while parts not in tried and len(tried) < _CUTS:
            tried.add(parts)
            cut = self._cut(pieces.master, parts)
            yield pieces.master | cut
            # If each further part costs `rate` columns, the work is least for this many.
            rate = min(rate, max(cut.sum(), 1) / parts)
            parts = max(round((pieces.master.sum() + OVERHEAD) / rate), 2)

    def _cut(self, master: Mask, parts: int) -> Mask:
        """The further columns that a partitioner needs to split the rest into even parts."""
        matrix, context = self.problem.matrix, self.context
        rows, columns = np.flatnonzero(self.traits.rows_touching(~master)), np.flatnonzero(~master)
        cut = self._none.copy()
        if len(rows) >= parts:
            graph = Hypergraph(matrix.csr[rows][:, columns].T, matrix.row_lengths[rows])
            labels = context.partition(
                graph, parts, imbalance=_IMBALANCE, seed=context.settings.seed
            )
            cut[columns] = graph.net_parts(labels) < 0
        return cut

    def _ask_method(self) -> None:
        """Take the borders that the method finds when only columns may link."""
        problem, settings, pinned = self.problem, self.context.settings, self.layout.pinned
        if pinned.all():
            return
        lines = np.r_[np.zeros(problem.matrix.rows, dtype=bool), pinned] if pinned.any() else None
        result = self.context.solve(
            replace(problem, form=Form.BORDERED_COLUMNS, pinned=lines),
            settings.method,
            top=1 if problem.blocks else max(settings.top, _METHOD_CANDIDATES),
        )
        if not (result and result.decomposition):
            return
        origin = "names" if settings.by_name else f"method {settings.method}"
        for found in (result.decomposition, *result.alternatives):
            if not settings.by_name:
                self._try(found.column_blocks == BORDER, origin)
            if settings.by_name or problem.blocks or not self._found:
                self._keep(self.layout.with_master_rows(found), origin)
