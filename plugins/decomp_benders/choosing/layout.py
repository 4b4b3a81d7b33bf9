"""From a set of master columns to a decomposition."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decomp_framework import BORDER, Decomposition, Problem
from decomp_framework.toolkit.labels import spread
from decomp_toolkit.structure.families import copies_of, over_neighbours, scattered
from decomp_toolkit.structure.lines import line_graph
from decomp_toolkit.structure.pieces import find_pieces, pack
from decomp_toolkit.structure.row_blocks import agreed_blocks, renumbered

from .stages import Mask, Proposal, Traits

_CRUMB_SHARE = 0.1
_PACKING_STEP = 0.75


class Pieces(NamedTuple):
    """The independent parts that remain once the master's columns are fixed."""

    of_line: NDArray[np.int32]
    """The piece of each line, rows first, or `BORDER` in the master."""
    sizes: NDArray[np.int64]
    """The rows and the columns of each piece."""
    nonzeros: NDArray[np.float64]
    master: Mask
    linking_rows: Mask

    @property
    def typical(self) -> float:
        """The size of the piece that holds the median nonzero."""
        rising = np.sort(self.nonzeros)
        return float(rising[np.searchsorted(rising.cumsum(), rising.sum() / 2)])


class Layout:
    """Arranges a problem's matrix around a master."""

    def __init__(self, problem: Problem, traits: Traits) -> None:
        self.problem, self.traits = problem, traits
        matrix = problem.matrix
        self._graph = line_graph(matrix)
        pinned = np.zeros(sum(matrix.shape), bool) if problem.pinned is None else problem.pinned
        self.pinned: Mask = pinned[matrix.rows :] | traits.columns_touching(pinned[: matrix.rows])
        """The columns that `--border` puts in the master, by name or through a row."""

    def pieces(self, master: Mask, linking_rows: Mask) -> Pieces:
        """The pieces beside a master, which also takes the columns that must be in it."""
        matrix, traits = self.problem.matrix, self.traits
        master = master | self.pinned | ~traits.columns_touching(~linking_rows)
        while True:
            border = np.r_[linking_rows | ~traits.rows_touching(~master), master]
            of_line, sizes = find_pieces(self._graph, border)
            if not (coupling := traits.coupling(of_line[matrix.rows :])).any():
                break
            master = master | coupling
        nonzeros = np.bincount(of_line[: matrix.rows] + 1, matrix.row_lengths, len(sizes) + 1)
        return Pieces(of_line, sizes, nonzeros[1:].astype(float), master, linking_rows)

    def tidied(self, master: Mask, linking_rows: Mask) -> Pieces:
        """The pieces, after idle lines have left the border and first-stage columns have joined."""
        pieces = self.pieces(master, linking_rows)
        idle_columns, idle_rows = self._idle(pieces), self._idle_rows(pieces)
        if idle_columns.any() or idle_rows.any():
            pieces = self.pieces(pieces.master & ~idle_columns, linking_rows & ~idle_rows)
        if len(pieces.sizes) and (first_stage := self._first_stage(pieces)).any():
            pieces = self.pieces(pieces.master | first_stage, pieces.linking_rows)
        return pieces

    def _idle_rows(self, pieces: Pieces) -> Mask:
        """The linking rows whose columns outside the master are all in one piece."""
        traits, rows = self.traits, self.problem.matrix.rows
        theirs = pieces.linking_rows[traits.entry_rows]
        touched = pieces.of_line[rows:][traits.entry_columns[theirs]]
        return np.asarray(agreed_blocks(traits.entry_rows[theirs], touched, rows) != BORDER)

    def _idle(self, pieces: Pieces) -> Mask:
        """The master's continuous columns whose rows are all in one piece."""
        traits, count = self.traits, len(pieces.master)
        theirs = (pieces.master & ~traits.complicating & ~self.pinned)[traits.entry_columns]
        columns, touched = traits.entry_columns[theirs], pieces.of_line[traits.entry_rows[theirs]]
        some = np.full(count, BORDER)
        some[columns] = touched
        others = np.bincount(columns, touched != some[columns], count)
        idle: Mask = (some != BORDER) & (others == 0)
        return idle

    def _first_stage(self, pieces: Pieces) -> Mask:
        """The columns of small pieces that occur only once, beside large ones that repeat.

        They are first-stage decisions that no scenario reads. As a subproblem they would only
        yield cuts that restate their own rows.
        """
        matrix, large = self.problem.matrix, 2 * pieces.nonzeros > pieces.typical
        if large.all():
            return np.zeros(matrix.columns, bool)
        # A scenario's small pieces have copies that touch the same columns of the master.
        own_hash = scattered(np.arange(len(pieces.of_line))) * (pieces.of_line == BORDER)
        touched = np.zeros(len(pieces.sizes) + 1, dtype=np.uint64)
        np.add.at(touched, pieces.of_line, over_neighbours(matrix, np.add, own_hash))
        odd = ~large & (copies_of(*pieces.sizes.T, touched[:-1]) == 1)
        odd &= copies_of(*pieces.sizes.T)[large].min() > 1
        columns: Mask = np.append(odd, False)[pieces.of_line[matrix.rows :]]
        return columns if columns.sum() <= 2 * pieces.master.sum() else np.zeros_like(columns)

    def arranged(self, pieces: Pieces) -> Proposal | None:
        """A feasible decomposition with a block for each piece, or with as many as it may have."""
        # Pieces of one shape follow each other, so that like scenarios get like blocks.
        lines = pieces.sizes.sum(axis=1)
        order = np.lexsort((pieces.sizes[:, 0], -lines))
        for blocks in self._block_counts(pieces):
            block = np.full(len(order) + 1, BORDER, dtype=np.int32)
            block[order] = pack(lines[order], blocks)
            # Numbered by their first lines, the scenarios keep the order of the file.
            if found := self.feasible(renumbered(block[pieces.of_line]), blocks):
                return found
        return None

    def _block_counts(self, pieces: Pieces) -> Iterator[int]:
        if not len(pieces.sizes):
            return
        if self.problem.blocks:
            yield self.problem.blocks
            return
        # A crumb is not worth a solver's call, so it shares a block with a real piece.
        blocks = int((pieces.nonzeros >= _CRUMB_SHARE * pieces.typical).sum())
        # Fewer blocks may meet load bounds that the pieces alone do not.
        while blocks:
            yield blocks
            blocks = int(blocks * _PACKING_STEP)

    def with_master_rows(self, found: Decomposition) -> Proposal | None:
        """The same blocks, without the rows that touch only border columns if the load allows."""
        labels, rows = found.line_blocks, self.problem.matrix.rows
        labels[:rows][~self.traits.rows_touching(found.column_blocks != BORDER)] = BORDER
        return self.feasible(labels, found.blocks) or self.feasible(found.line_blocks, found.blocks)

    def feasible(self, labels: NDArray[np.integer], blocks: int) -> Proposal | None:
        """The decomposition with these labels, rows first, if it solves the problem."""
        matrix = self.problem.matrix
        rows, columns = labels[: matrix.rows].copy(), labels[matrix.rows :]
        if not self.problem.form.has_border_rows:
            # The master's rows have no place of their own in this form, and fit any block.
            homeless = rows == BORDER
            heights = np.bincount(rows[~homeless], minlength=blocks)
            rows[homeless] = spread(int(homeless.sum()), heights, matrix.rows)
        found = Proposal(matrix, rows, columns, blocks)
        return None if self.problem.violation(found) else found
