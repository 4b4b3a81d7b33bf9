"""The search for masters: each source proposes sets of columns from one kind of evidence."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from decomp_framework import (
    BORDER,
    Context,
    Decomposition,
    Form,
    Problem,
    Stopped,
    make_problem,
)
from decomp_toolkit.arrays import Ints
from decomp_toolkit.structure.families import families_of, pattern_colours

from .layout import Layout, Pieces
from .ranking import OVERHEAD, SMALL_MASTER, SPLIT_SHARE, has_scenarios, is_promising, ranked
from .stages import Mask, Proposal, Stages, Traits, stages_of

_PROPOSALS = {"fast": 4, "normal": 12, "thorough": 40}
_METHOD_CANDIDATES = 8
_PATTERN_STEPS = 6
_SCENARIO_GUESSES = 3
_FIRST_CUT = 4
_CUTS = 3
_LEAST_PART = 0.75
"""Of the average. With less, the smallest border is that of fewer parts."""
_QUICK_PROPOSALS = 2
_LONG_ROW_FACTOR = 3
_CHAIN_NONZEROS = 100_000
"""From so many on, an LP takes long enough for a chain to be worth cutting in a solve."""
_MOST_PARTS = 100
_STRETCH_NONZEROS = 25_000
"""A long chain is cut into stretches of this size. Shorter ones solve faster, in more rounds."""


class MasterSearch:
    """Collects the feasible candidates of one run."""

    def __init__(self, problem: Problem, context: Context) -> None:
        self.problem, self.context = problem, context
        self.traits = Traits(problem.matrix)
        self.layout = Layout(problem, self.traits)
        self._most = _PROPOSALS[context.settings.effort]
        self._none = np.zeros(problem.matrix.columns, dtype=bool)
        self._no_rows = np.zeros(problem.matrix.rows, dtype=bool)
        self._tried: set[bytes] = set()
        self._found: dict[bytes, Stages] = {}

    def run(self, start: Decomposition | None, offer: Callable[[Stages], None]) -> list[Stages]:
        """The candidates. A named method, or `--by-name`, is the only source."""
        settings = self.context.settings
        sources = {
            "independent parts": self._plain,
            "long columns": self._long_columns,
            "scenarios": self._scenarios,
            "families": self._families,
        }
        is_open = not settings.by_name and settings.method in ("auto", "structure")
        with suppress(Stopped):
            if start:
                given = stages_of(start, self.traits)
                self._try(given.master, "start", given.linking_rows)
            for step, (origin, propose) in enumerate(sources.items() if is_open else ()):
                self.context.report(origin, fraction=step / (len(sources) + 2))
                for master in propose():
                    self._try(master, origin)
                if best := self._best():
                    offer(best)
            if is_open and not self._is_settled():
                self._try_linking_rows()
                self._try_even_cuts()
            if not (is_open and self._is_settled()):
                self._ask_method()
        return list(self._found.values())

    def plain_scenarios(self) -> Stages | None:
        """A master of the longest columns, if it leaves scenarios."""
        for master in islice(self._long_columns(), _QUICK_PROPOSALS):
            self._try(master, "long columns")
            if (best := self._best()) and has_scenarios(best) and is_promising(best):
                return best
        return None

    def quickly(self) -> Stages | None:
        """The best master of the cheap sources."""
        if best := self.plain_scenarios():
            return best
        self._try(self._none, "independent parts")
        self._try_linking_rows()
        is_large = self.problem.matrix.nonzeros >= _CHAIN_NONZEROS
        if not ((best := self._best()) and is_promising(best)):
            if not is_large:
                for master in self._scenarios():
                    self._try(master, "scenarios")
            elif not self.traits.complicating.any():
                self._try_even_cuts()
        return self._best()

    def _best(self) -> Stages | None:
        return next(iter(ranked(list(self._found.values()))), None)

    def _try(self, master: Mask, origin: str, linking_rows: Mask | None = None) -> None:
        """Keep a master as it is, and also with all that would leave its subproblems no LPs."""
        rows = self._no_rows if linking_rows is None else linking_rows
        widened = f"{origin} and integers" if master.any() else "integer columns"
        for columns, name in ((master, origin), (master | self.traits.complicating, widened)):
            if (key := np.packbits(np.r_[rows, columns]).tobytes()) not in self._tried:
                self._tried.add(key)
                self._keep(self.layout.arranged(self.layout.tidied(columns, rows)), name)
        if self.context.stopped and self._found:
            raise Stopped

    def _long_rows(self) -> Iterator[Mask]:
        """Rows far longer than all others, such as a cap on emissions. They may link blocks."""
        if self.problem.form.has_border_rows:
            lengths = np.where(self.traits.shareable, self.problem.matrix.row_lengths, 0)
            for rows in islice(_longest(lengths), _QUICK_PROPOSALS):
                if lengths[rows].min() >= _LONG_ROW_FACTOR * lengths[~rows].max():
                    yield rows

    def _try_linking_rows(self) -> None:
        for rows in self._long_rows():
            for master in (*islice(self._long_columns(), _QUICK_PROPOSALS), self._none):
                self._try(master, "long rows and columns", rows)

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

    def _plain(self) -> Iterator[Mask]:
        yield self._none

    def _long_columns(self) -> Iterator[Mask]:
        return islice(_longest(self.problem.matrix.column_lengths), self._most)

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

    def _try_even_cuts(self) -> None:
        """Where the long lines leave one large piece, such as a chain of periods, cut it up."""
        rows, matrix = next(self._long_rows(), self._no_rows), self.problem.matrix
        pieces = self.layout.pieces(next(self._long_columns(), self._none), rows)
        for cut in self._even_cuts(pieces, matrix.nonzeros):
            self._try(pieces.master | cut, "even cuts", rows)

    def _even_cuts(self, pieces: Pieces, nonzeros: int) -> Iterator[Mask]:
        if wanted := self.problem.blocks:
            if not self.layout.arranged(pieces):
                yield self._cut(pieces, wanted)
        elif pieces.nonzeros.max(initial=0) <= SPLIT_SHARE * nonzeros:
            return
        elif nonzeros >= _CHAIN_NONZEROS:
            yield self._cut(
                pieces, min(max(nonzeros // _STRETCH_NONZEROS, _FIRST_CUT), _MOST_PARTS)
            )
        else:
            parts, rate, tried = _FIRST_CUT, np.inf, set[int]()
            while parts not in tried and len(tried) < _CUTS:
                tried.add(parts)
                yield (cut := self._cut(pieces, parts))
                # If each further part costs `rate` columns, the work is least for this many.
                rate = min(rate, max(cut.sum(), 1) / parts)
                parts = max(round((pieces.master.sum() + OVERHEAD) / rate), 2)

    def _cut(self, pieces: Pieces, parts: int) -> Mask:
        """The further columns that split the rest into even parts: a small border of it."""
        matrix, cut = self.problem.matrix, self._none.copy()
        rows = np.flatnonzero(pieces.of_line[: matrix.rows] != BORDER)
        columns = np.flatnonzero(~pieces.master)
        if min(len(rows), len(columns)) >= parts:
            least = max(int(_LEAST_PART * len(rows) / parts), 1)
            entries = matrix.csr[rows][:, columns]
            rest = make_problem(entries, parts, form="bordered-columns", min_rows=least)
            result = self.context.solve(rest, "auto", effort="fast", top=1)
            if result and result.decomposition:
                cut[columns] = result.decomposition.column_blocks == BORDER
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


def _longest(lengths: Ints) -> Iterator[Mask]:
    """The lines from some length on, at the widest gaps between lengths first."""
    steps = np.flatnonzero(counts := np.bincount(lengths, minlength=1))
    steps = steps[steps > 0]
    gaps = np.argsort(steps[:-1] / steps[1:], kind="stable") + 1
    longer = counts[steps][::-1].cumsum()[::-1]
    for at in gaps[2 * longer[gaps] <= len(lengths)]:
        yield lengths >= steps[at]
