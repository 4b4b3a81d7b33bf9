"""Row and column names, changed where a format cannot hold them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from decomp_framework.toolkit.models import fresh


class Rule(NamedTuple):
    """What a reader cannot take: certain characters, and certain starts or whole words."""

    characters: str
    starts: str


MPS_NAMES = Rule(r"[\s\x00-\x1f]", r"[$*]|'MARKER'$|(?:NAME|OBJSENSE|QSECTION|QCMATRIX|CSECTION)$")
LP_NAMES = Rule(
    r"""[^A-Za-z0-9!"#$%&(),.;?@_`'{}|~]""",
    r"[\d.,;]|e(?:\d|e|$)|inf|nan|(?:m(?:in|ax)(?:imi[sz]e|imum)?|s\.?t\.?|subject|such|bounds?"
    r"|bin(?:ary|aries)?|gen(?:erals?|cons)?|g\.c\.|int(?:egers?)?|semis?|sos[12]?|s[12]|pwl(?:obj)?"
    r"|scenario|lazy|user|free|end)$",
)
# GCG splits at operators, takes a leading number for a word of its own, and has no escapes.
# SCIP takes any line that starts with a keyword for that keyword.
DEC_NAMES = Rule(
    r"[^!-~]|[-+:<>=\\]",
    r"\d++\D|\.|[$*]|N?BLOCK|MASTER(?:CONS|VAR)|LINKINGVAR|STATICVAR"
    r"|PRESOLVED|CONSDEFAULTMASTER|INCOMPLETE",
)
# CPLEX reads a model as Latin-1 and its annotations as UTF-8, so only ASCII names match.
ANN_NAMES = Rule(r"[^!-~]", "$")
_LONGEST = 255


def legal(names: Iterable[str], *rules: Rule) -> list[str]:
    """Distinct names that keep the rules. Those that already do stay as they are."""
    characters = re.compile("|".join(rule.characters for rule in rules))
    starts = re.compile("|".join(["$", *(rule.starts for rule in rules)]), re.IGNORECASE)
    result = [str(name) for name in names]
    if _are_legal(result, characters, starts):
        return result
    taken: set[str] = set()
    broken = []
    for index, name in enumerate(result):
        if name in taken or len(name) > _LONGEST or characters.search(name) or starts.match(name):
            broken.append(index)
        else:
            taken.add(name)
    for index in broken:
        name = result[index][: _LONGEST - 15]
        name = characters.sub(lambda found: {"[": "(", "]": ")"}.get(found[0], "_"), name)
        result[index] = fresh("_" * bool(starts.match(name)) + name, taken)
        taken.add(result[index])
    return result


def _are_legal(names: list[str], characters: re.Pattern[str], starts: re.Pattern[str]) -> bool:
    """The usual case, without a loop over the names."""
    return (
        max(map(len, names), default=0) <= _LONGEST
        and len(set(names)) == len(names)
        and not characters.search("".join(names))
        and not any(map(starts.match, names))
    )


def renaming(old: Iterable[str], new: Iterable[str]) -> str | None:
    """The changes between two lists of names in words, or None if there are none."""
    changes = [pair for pair in zip(old, new, strict=True) if pair[0] != pair[1]]
    if not changes:
        return None
    return f"{len(changes)} name(s) changed, such as {changes[0][0]!r} to {changes[0][1]!r}"
