"""The ways from labels to a border and back, on the graph of a matrix's lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from decomp_framework import BORDER, Decomposition, Form, Load, Matrix
from decomp_toolkit.compiling import in_place
from decomp_toolkit.structure.lines import LineGraph, line_graph, may_border
from decomp_toolkit.structure.pieces import find_pieces, pack

from .goals import Ints, Longs, Mask, estimate
from .regrowing import regrow

_FINE_TO_COARSE = (1e5, 1e6)
_GROWTH = (1.4, 4.0)


class BorderGraph:
    """The graph of lines, and which of them the form lets into a border."""

    def __init__(self, matrix: Matrix, form: Form = Form.ARROWHEAD) -> None:
        self.matrix = matrix
        self.rows, self.lines = matrix.rows, matrix.rows + matrix.columns
        self.line_graph = line_graph(matrix)
        self.lengths = np.diff(self.line_graph.starts)
        self.size = matrix.nonzeros + self.lines
        self.area = float(matrix.rows * matrix.columns)
        self.is_row = np.arange(self.lines) < self.rows
        sides = (self.is_row, form.has_border_rows), (~self.is_row, form.has_border_columns)
        self.sides = [side for side, allowed in sides if allowed]
        """The rows, the columns or both: whichever the form lets into the border."""
        self.may_border = may_border(matrix, form)

    def decomposition(self, labels: Ints, blocks: int | None = None) -> Decomposition:
        """The decomposition with these labels, rows first."""
        return Decomposition.from_lines(self.matrix, labels, blocks)

    def pieces(self, border: Mask) -> tuple[Ints, Longs]:
        """Each line's connected piece (−1 in the border), and each piece's height and width."""
        return find_pieces(self.line_graph, border)

    def linking(self, piece: Ints) -> Mask:
        """The border lines that touch several pieces. Any other could leave at no cost."""
        linking = np.zeros(self.lines, dtype=bool)
        _mark_linking(self.line_graph, piece, linking)
        return linking

    def estimate(self, border: Mask, goal: int) -> float:
        """A goal's value if each piece that the border leaves were a block."""
        return estimate(self.pieces(border)[1], self.area, goal)

    def regrown(self, border: Mask, goals: Sequence[int], order: Ints | None = None) -> list[Mask]:
        """For each goal, the best border met while returning lines: in `order`, or greedily."""
        waiting = self.shortest_first(border) if order is None else order.astype(np.int32)
        # Each round passes over all waiting lines, so many lines get fewer and coarser rounds.
        growth = np.interp(self.lengths[waiting].sum(), _FINE_TO_COARSE, _GROWTH) * (order is None)
        taken, peaks = regrow(self.line_graph, border, waiting, float(growth))
        borders = [border.copy() for _ in goals]
        for smaller, goal in zip(borders, goals, strict=True):
            smaller[taken[: peaks[goal]]] = False
        return borders

    def shortest_first(self, lines: Mask) -> Ints:
        """The numbers of these lines, by rising length."""
        chosen = np.flatnonzero(lines)
        return chosen[np.argsort(self.lengths[chosen], kind="stable")].astype(np.int32)

    def flooded(self, labels: Ints) -> Ints:
        """Labels for all lines, where those marked −1 follow their nearest labelled line."""
        filled, queue = labels.astype(np.int32), np.empty(self.lines, dtype=np.int32)
        _flood(self.line_graph, filled, int(labels.max(initial=0)) + 1, queue)
        return filled

    def covers(self, labels: Ints, rather: Mask | None = None) -> Iterator[Mask]:
        """Borders that take one end of each nonzero between two labels.

        They take rows, or columns, or the end with more such nonzeros, or else the end in `rather`.
        """
        rows, columns = self.matrix.entries()
        columns = columns + self.rows
        cut = labels[rows] != labels[columns]
        rows, columns = rows[cut], columns[cut]
        crossings = np.bincount(np.concatenate([rows, columns]), minlength=self.lines)
        ranks = [side.astype(np.int64) for side in self.sides]
        if len(self.sides) == 2:
            ranks += [crossings] if rather is None else [crossings + self.lines * rather, crossings]
        for rank in ranks:
            border = np.zeros(self.lines, dtype=bool)
            border[np.where(rank[rows] >= rank[columns], rows, columns)] = True
            for ends, others in ((columns, rows), (rows, columns)):
                needed = ends[~border[others]]
                border[ends] = False
                border[needed] = True
            yield border

    def packed(self, piece: Ints, sizes: Longs, blocks: int, alone: int = 0) -> Decomposition:
        """The pieces in so many blocks, evenly, except that the `alone` largest share with none."""
        weights = (sizes / self.matrix.shape).sum(axis=1)
        order = np.lexsort((-sizes.sum(axis=1), ~sizes.all(axis=1)))
        block = np.full(len(sizes) + 1, BORDER, dtype=np.int32)
        block[order[:alone]] = np.arange(alone)
        block[order[alone:]] = alone + pack(weights[order[alone:]], blocks - alone)
        return self.decomposition(block[piece], blocks)

    def separate(self, piece: Ints, sizes: Longs, load: Load) -> Decomposition | None:
        """As many blocks as the pieces allow.

        Lone rows and lone columns pair up, or make a block of their own where the load lets them.
        """
        whole = np.flatnonzero(sizes.all(axis=1))
        whole = whole[np.argsort(-sizes[whole].sum(axis=1), kind="stable")]
        lone = [np.flatnonzero(sizes[:, other] == 0) for other in (1, 0)]
        pairs = min(map(len, lone)) if load.min_rows and load.min_columns else 0
        blocks = len(whole) + pairs
        if not blocks:
            return None
        block = np.full(len(sizes) + 1, BORDER, dtype=np.int32)
        block[whole] = np.arange(len(whole))
        for lines, other, least in zip(
            lone, (1, 0), (load.min_columns, load.min_rows), strict=True
        ):
            if pairs:
                block[lines] = blocks - 1
                block[lines[:pairs]] = np.arange(len(whole), blocks)
            elif least:
                block[lines] = sizes[whole, other].argmin()
            elif len(lines):
                block[lines] = blocks
                blocks += 1
        return self.decomposition(block[piece], blocks)


@in_place
def _mark_linking(graph: LineGraph, piece: Ints, linking: Mask) -> None:
    for line in range(len(piece)):
        if piece[line] < 0:
            first = -1
            for at in range(graph.starts[line], graph.starts[line + 1]):
                other = piece[graph.neighbours[at]]
                if first < 0:
                    first = other
                elif other >= 0 and other != first:
                    linking[line] = True
                    break


@in_place
def _flood(graph: LineGraph, labels: Ints, count: int, queue: Ints) -> None:
    """Give each line labelled −1 the nearest label. Pieces without one take the labels in turn."""
    head = tail = unreached = turn = 0
    for line in range(len(labels)):
        if labels[line] >= 0:
            queue[tail] = line
            tail += 1
    while head < len(labels):
        if head == tail:
            while labels[unreached] >= 0:
                unreached += 1
            labels[unreached], queue[tail] = turn % count, unreached
            tail += 1
            turn += 1
        line = queue[head]
        head += 1
        for at in range(graph.starts[line], graph.starts[line + 1]):
            other = graph.neighbours[at]
            if labels[other] < 0:
                labels[other], queue[tail] = labels[line], other
                tail += 1
