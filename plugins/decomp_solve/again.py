"""Solving again: what a solve leaves to the next one that has its answer as the start."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

from .answer import Answer
from .minimisation import Minimisation
from .race.ledger import Ledger
from .race.messages import News


class _Leftovers(NamedTuple):
    """They depend on the pattern of the strategies' model."""

    fingerprint: str
    shared: News
    memos: dict[str, bytes]


_leftovers: WeakKeyDictionary[Answer, _Leftovers] = WeakKeyDictionary()


def keep_for_later(answer: Answer, task: Minimisation, ledger: Ledger) -> None:
    shared = {name: value for name, value in ledger.shared.items() if name == "shared_blocks"}
    if shared or ledger.memos:
        _leftovers[answer] = _Leftovers(task.matrix.fingerprint, shared, ledger.memos)


def take_over(start: object, task: Minimisation, ledger: Ledger) -> None:
    earlier = _leftovers.get(start) if isinstance(start, Answer) else None
    if earlier and earlier.fingerprint == task.matrix.fingerprint:
        ledger.shared |= earlier.shared
        ledger.memos |= earlier.memos
