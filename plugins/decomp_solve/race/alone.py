"""A strategy on the real board, in the calling thread. A test of many small models needs that."""

from __future__ import annotations

from decomp_framework import Context

from ..minimisation import Minimisation
from .board import StrategyBoard
from .ledger import Ledger
from .messages import Done, Forecast, Post, Wanted


def local_board(name: str, task: Minimisation, ledger: Ledger, context: Context) -> StrategyBoard:
    """What the strategy of this name posts to it goes straight to the ledger."""

    def send(post: Post) -> None:
        if isinstance(post, Wanted):
            board.hear({f"compute {post.topic}": True})
        elif not isinstance(post, Forecast | Done):
            board.hear(ledger.take(name, post))

    board = StrategyBoard(task.matrix, ledger.gap, context, send)
    board.wants_duals = ledger.wants_duals
    board.hear(ledger.state())
    return board
