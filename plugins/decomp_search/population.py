"""What a search remembers: its best few decompositions, and how each start fared."""

from typing import NamedTuple

from decomp_framework import Decomposition, Measure

from .multilevel import Style

# More members keep more variety, and make poorer parents.
_SIZE = 6


class _Member(NamedTuple):
    score: float
    decomposition: Decomposition


class Population:
    """Decompositions with distinct scores, the best first."""

    def __init__(self, measure: Measure, wanted: int) -> None:
        self._measure, self._wanted = measure, wanted
        self._members: list[_Member] = []
        self._starts: list[tuple[float, Style | None]] = []

    def __len__(self) -> int:
        return len(self._members)

    def __getitem__(self, rank: int) -> Decomposition:
        return self._members[rank].decomposition

    def ranked(self) -> list[Decomposition]:
        return [member.decomposition for member in self._members]

    def admit(self, found: Decomposition) -> float:
        """Returns its score. An equal one replaces its like, which lets the search drift."""
        new = _Member(self._measure(found), found)
        others = [old for old in self._members if old.score != new.score]
        ranked = sorted([new, *others], key=lambda member: -member.score)
        self._members = ranked[: max(_SIZE, self._wanted)]
        return new.score

    def admit_start(self, found: Decomposition, style: Style | None) -> None:
        """`admit` for one that was made from scratch, by peeling if it has no style."""
        self._starts.append((self.admit(found), style))

    def drop_beaten_peels(self) -> None:
        """They would be poor parents."""
        peeled = {score for score, style in self._starts if style is None}
        self._members[1:] = [member for member in self._members[1:] if member.score not in peeled]

    def make_room(self) -> None:
        """Keep only as many as the user wants, so that new starts can become parents."""
        del self._members[self._wanted :]

    def best_style(self) -> Style | None:
        """That of the best start, the earliest among equals."""
        styled = [start for start in self._starts if start[1]]
        return max(styled, key=lambda start: start[0])[1] if styled else None

    def agreement(self) -> int:
        """How many starts reached the best score by themselves; 0 while alternatives are due."""
        if len(self) < self._wanted:
            return 0
        return sum(score == self._members[0].score for score, _ in self._starts)
