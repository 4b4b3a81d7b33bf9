"""The statements of an LP file as patterns over the kinds of tokens, and their sides."""

from __future__ import annotations

import re
from itertools import chain

import numpy as np

from ..reading.arrays import Array
from ..reading.faults import Fault
from ..reading.words import PADDING, Words
from .tokens import FREE, LABEL, NAME, NUMBER, RELATION, SIGN, Tokens

_PRODUCT = rb"(?:d\*?)?n(?:\^d|\*?n)"
_TERM = rb"(?:(?:d\*?)?n|d|\[(?:s*+%b(?:s++%b)*+)?\](?:/d)?)" % (_PRODUCT, _PRODUCT)
_MORE = rb"(?:sdn|s++%b)*+" % _TERM  # the usual term first, for speed
_SUM = rb"(?:s*+%b%b)?+" % (_TERM, _MORE)
ROW = rb"(l?)(nrda)?(s*+dr(?=%br))?(%b)(rs*+d)" % (_SUM, _SUM)
ROW_START = re.compile(rb"l?(?:nrda)?(?:s*+dr(?=%br))?%b(?:(rs*+)|s*+)" % (_SUM, _SUM))
FIRST_TERMS, MORE_TERMS = re.compile(_SUM), re.compile(_MORE)
BOUND = rb"(s*+dr)?(n)(rs*+d|(?<!rn)f|(?<=rn))"
THRESHOLD = rb"(n)((?:rs*+d)?)"
SET = rb"(l?)(l:)((?:ls*+d)*+)"
MEMBER = re.compile(rb"ls*+d")


def statements(
    pattern: bytes, tokens: Tokens, last: bool, cuts: Array | None = None
) -> tuple[Array, int]:
    """The statements that follow one another from the first token on, and the tokens they use.

    The pattern's groups make up a statement. The array has where each group starts in each
    statement, and then where the statements end. `cuts` is a mask of tokens that start a statement
    wherever one could end before them.
    """
    if cuts is not None and (found := _by_shape(pattern, tokens, last, cuts)):
        return found
    return _matched(pattern, tokens.shape, last)


def _matched(pattern: bytes, shape: bytes, last: bool) -> tuple[Array, int]:
    search = re.compile(pattern + rb"|(.+)")
    found = search.findall(shape)
    if found and found[-1][-1]:
        found.pop()
    if not last:
        del found[-2:]  # the tokens to come may change the end
    lengths = np.fromiter(map(len, chain.from_iterable(found)), np.intp)
    starts = (np.cumsum(lengths) - lengths).reshape(-1, search.groups).T
    return starts, int(lengths.sum())


def _by_shape(pattern: bytes, tokens: Tokens, last: bool, cuts: Array) -> tuple[Array, int] | None:
    """A file has few shapes of statement, and the slow pattern sees each only once.

    Returns None unless there is exactly one statement from each cut to the next.
    """
    edges = np.append(cuts, last).nonzero()[0]
    if len(edges) < 2 or edges[0]:
        return None
    kinds = np.frombuffer(tokens.shape + PADDING, np.uint8)
    shapes, which = Words(kinds, edges[:-1], np.diff(edges)).distinct()
    parts, _ = _matched(pattern, b"".join(shapes), last=True)
    if not np.array_equal(parts[-1] - parts[0], shapes.lengths):
        return None
    return (parts - parts[0]).take(which, axis=1) + edges[:-1], int(edges[-1])


def bound_starts(tokens: Tokens) -> Array:
    """The cuts for `statements` in a section of bounds."""
    starts_line = np.diff(tokens.lines, prepend=-1) > 0
    cuts: Array = starts_line & (tokens.kinds != RELATION) & (tokens.kinds != FREE)
    return cuts


def with_free(tokens: Tokens) -> Tokens:
    """The word `free` after a column is a bound, though a column may be called so too."""
    kinds = tokens.kinds.copy()
    at = ((kinds[:-1] == NAME) & (kinds[1:] == NAME) & (tokens.words.lengths[1:] == 4)).nonzero()[0]
    at = at[tokens.words[at + 1].mapped(lambda word: word.lower() == b"free", bool)] + 1
    # In a run of such words, columns and bounds take turns.
    firsts = np.maximum.accumulate(np.where(np.diff(at, prepend=-1) > 1, at, 0))
    follows_bound = (firsts > 1) & (kinds[firsts - 2] == RELATION)
    kinds[at[(at - firsts) % 2 == follows_bound]] = FREE
    return Tokens(tokens.words, kinds, tokens.lines)


def _sides(directions: Array, values: Array) -> tuple[Array, Array]:
    return np.where(directions >= 0, values, np.nan), np.where(directions <= 0, values, np.nan)


def two_sided(tokens: Tokens, left: Array, right: Array, ends: Array) -> tuple[Array, Array]:
    """The bounds, or NaN, from the relations at `left` and `right` (−1 for none) of statements."""
    has_left, has_right = left >= 0, right >= 0
    lower, upper = np.full((2, len(left)), np.nan)
    from_left, from_right = np.zeros((2, len(left)), int)
    from_left[has_left] = -tokens.directions(left[has_left])
    from_right[has_right] = tokens.directions(right[has_right])
    if (clash := has_left & has_right & (from_left * from_right >= 0)).any():
        raise Fault(tokens.lines[right[clash][0]], "a range needs <= twice or >= twice")
    for has, directions, at in ((has_left, from_left, left), (has_right, from_right, ends)):
        if not has.any():
            continue
        low, high = _sides(directions[has], tokens.values(at[has] - 1))
        lower[has], upper[has] = np.fmax(lower[has], low), np.fmin(upper[has], high)
    return lower, upper


def with_set_kinds(tokens: Tokens) -> Tokens:
    """Xpress writes an SOS as a row that ends with `= S1` or `= S2`, where a number is due."""
    at = np.flatnonzero((tokens.kinds[:-1] == RELATION) & (tokens.kinds[1:] == NAME)) + 1
    if not len(at):
        return tokens
    at = at[np.append(tokens.lines, 0)[at + 1] != tokens.lines[at]]
    kinds = tokens.kinds.copy()
    is_set = tokens.words[at].mapped(lambda word: word.upper() in (b"S1", b"S2"), bool)
    kinds[at[is_set & (tokens.words.initials[at - 1] == ord("="))]] = NUMBER
    return Tokens(tokens.words, kinds, tokens.lines)


def check_line_ends(tokens: Tokens, ends: Array) -> None:
    """Otherwise `x >= 2 y` would be read as `x >= 2`, and y would join the next line's row."""
    at = ends[ends < len(tokens)]
    at = at[(tokens.lines[at] == tokens.lines[at - 1]) & (tokens.kinds[at] != LABEL)]
    if len(at):
        relations = np.flatnonzero(tokens.kinds == RELATION)
        next_line = np.append(tokens.lines[relations], 0)[np.searchsorted(relations, at)]
        runs_on = (next_line != tokens.lines[at]) | np.isin(tokens.kinds[at], (SIGN, RELATION))
        if runs_on.any():
            raise tokens.fault(at[runs_on.argmax()], "the line to end with the one number")
