"""Small block models with the numbers that mislead solvers, each made from a seed.

A plain model is drawn around a planted point, and then given some of the `TWISTS`. Coefficients
and sides are multiples of a power of two, so that the floats state the model exactly.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from decomp_framework import BORDER, Decomposition, Matrix, Model

from .exact import Truth, solve_exactly

INF = np.inf
_TWIST_CHANCE = 0.3
_FATE_CHANCE = 0.08
"""Of a contradiction, and of an endless gain. Either hides whatever else the model has."""


class Case(NamedTuple):
    seed: int
    blocks: Decomposition
    is_given: bool
    """Whether the strategies get the blocks, or have to look for them."""
    traits: tuple[str, ...]
    truth: Truth

    @property
    def model(self):
        return self.blocks.matrix.model


@dataclass
class Column:
    block: int
    cost: float
    lower: float
    upper: float
    is_integer: bool
    planted: float


@dataclass
class Row:
    block: int
    entries: dict[int, float]
    lower: float
    upper: float


class Draft:
    """A minimisation in the making."""

    def __init__(self, random):
        self.random, self.columns, self.rows, self.offset = random, [], [], 0.0

    def pick(self, choices):
        return choices[self.random.integers(len(choices))]

    def some(self, choices, share):
        """Each with this chance, and at least one if there are any."""
        chosen = [each for each in choices if self.random.random() < share]
        return chosen or ([self.pick(choices)] if choices else [])

    def add_column(self, block, cost, lower, upper, *, is_integer=False, planted=0.0):
        self.columns.append(Column(block, float(cost), lower, upper, is_integer, planted))
        return len(self.columns) - 1

    def add_ordinary_column(self, block, is_integer):
        upper = self.pick([1, 1, 3] if is_integer else [4, 10, 50])
        cost = self.random.integers(-20, 30) / self.pick([1, 1, 2, 7, 10])
        planted = self.random.integers(0, upper + 1)
        return self.add_column(block, cost, 0, upper, is_integer=is_integer, planted=planted)

    def add_row_around_planted(self, block, columns):
        entries = {at: self.pick([-3, -2, -1, -1, -0.5, 1, 1, 1, 1.25, 2, 3, 7]) for at in columns}
        activity = sum(entry * self.columns[at].planted for at, entry in entries.items())
        below, above = self.pick([(0, 0), (0, INF), (2, INF), (INF, 0), (INF, 3), (1, 4.5)])
        self.rows.append(Row(block, entries, activity - below, activity + above))

    def columns_of(self, block):
        return [at for at, column in enumerate(self.columns) if column.block == block]

    def continuous(self):
        return [at for at, column in enumerate(self.columns) if not column.is_integer]

    def some_block(self):
        return int(self.random.integers(1 + max(column.block for column in self.columns)))

    def model(self):
        a = np.zeros((len(self.rows), len(self.columns)))
        for at, row in enumerate(self.rows):
            a[at, list(row.entries)] = list(row.entries.values())
        costs, lower, upper, integer = zip(
            *((each.cost, each.lower, each.upper, each.is_integer) for each in self.columns),
            strict=True,
        )
        sides = [row.lower for row in self.rows], [row.upper for row in self.rows]
        return Model(
            costs, *sides, lower, upper, integer, self.offset, coefficients=sp.csr_array(a)
        )


def _plain_draft(random, linked_by, integers):
    """`integers` says where they are: "none", "border" or "all"."""
    draft = Draft(random)
    linking = [
        draft.add_ordinary_column(BORDER, integers != "none" and random.random() < 0.8)
        for _ in range(random.integers(1, 4) if linked_by != "rows" else 0)
    ]
    has_own_integers = integers == "all" or (integers == "border" and not linking)
    share = draft.pick([0.4, 1.0]) if has_own_integers else 0.0
    are_alike = random.random() < 0.25
    for block in range(random.integers(2, 5)):
        if block and are_alike:
            _copy_first_block(draft, block)
            continue
        width = random.integers(2, 5)
        own = [draft.add_ordinary_column(block, random.random() < share) for _ in range(width)]
        for number in range(random.integers(1, 4)):
            links = draft.some(linking, 0.5) if number == 0 or random.random() < 0.5 else []
            draft.add_row_around_planted(block, links + (draft.some(own, 0.6) if number else own))
    if len(linking) > 1 and random.random() < 0.5:
        draft.add_row_around_planted(BORDER, linking)
    for _ in range(random.integers(1, 3) if linked_by != "columns" else 0):
        _add_linking_row(draft, are_alike)
    return draft


def _copy_first_block(draft, block):
    copy_of = {}
    for at in draft.columns_of(0):
        copy_of[at] = len(draft.columns)
        draft.columns.append(replace(draft.columns[at], block=block))
    for row in [row for row in draft.rows if row.block == 0]:
        entries = {copy_of.get(at, at): entry for at, entry in row.entries.items()}
        draft.rows.append(replace(row, block=block, entries=entries))


def _add_linking_row(draft, are_alike):
    """Blocks that are alike stay so: the row takes the same column of each, with the entry 1."""
    if not are_alike:
        draft.add_row_around_planted(BORDER, draft.some(range(len(draft.columns)), 0.5))
        return
    first = draft.columns_of(0)
    columns = range(draft.pick(first), len(draft.columns), len(first))
    total = sum(draft.columns[at].planted for at in columns)
    below, above = draft.pick([(0, 0), (1, INF), (INF, 1)])
    draft.rows.append(Row(BORDER, dict.fromkeys(columns, 1), total - below, total + above))


def big_m(draft):
    """A column may leave 0 only if a switch is paid for."""
    for at in draft.some(draft.continuous(), 0.25)[:3]:
        column = draft.columns[at]
        has_border = bool(draft.columns_of(BORDER))
        home = draft.pick([column.block, BORDER]) if has_border else column.block
        switch = draft.add_column(home, draft.pick([1, 40, 900]), 0, 1, is_integer=True, planted=1)
        draft.rows.append(
            Row(column.block, {at: 1, switch: -(10 ** draft.pick([4, 6, 7]))}, -INF, 0)
        )
        column.upper = draft.pick([column.upper, INF])


def clock_times(draft):
    """Two jobs late in a year of seconds, of which either must end before the other starts."""
    block, now, wide = (
        draft.some_block(),
        10**7 + 600 * draft.pick(range(9)),
        10 ** draft.pick([4, 7]),
    )
    first, second = (draft.add_column(block, 0, now, now + 3000) for _ in range(2))
    delay = draft.add_column(block, draft.pick([0.5, 100]), 0, INF)
    order = draft.add_column(block, draft.pick([0, 3]), 0, 1, is_integer=True)
    lengthening = draft.columns_of(block)[0]
    draft.rows += [
        Row(block, {second: 1, first: -1, order: wide, lengthening: -4}, 600, INF),
        Row(block, {first: 1, second: -1, order: -wide}, 450 - wide, INF),
        Row(block, {first: 1, delay: -1}, -INF, now),
        Row(block, {second: 1, delay: -1}, -INF, now + 100),
    ]


def stocks(draft):
    """Some columns count from a level near 1e7, and not from 0."""
    is_cost_taken_off = draft.random.random() < 0.7
    for at in draft.some(draft.continuous(), 0.3):
        column, level = draft.columns[at], draft.pick([10**6, 9_999_990, 10**7, 12_345_678])
        if column.lower > 0:
            continue
        column.lower, column.upper = column.lower + level, column.upper + level
        column.planted += level
        draft.offset -= column.cost * level * is_cost_taken_off
        for row in draft.rows:
            shift = row.entries.get(at, 0) * level
            row.lower, row.upper = row.lower + shift, row.upper + shift


def free_columns(draft):
    """Bounds are lost, or become a row."""
    for at in draft.some(draft.continuous(), 0.25):
        column = draft.columns[at]
        if draft.random.random() < 0.6:
            draft.rows.append(Row(column.block, {at: 1}, column.lower, column.upper))
        column.lower, column.upper = draft.pick([(-INF, INF), (-INF, INF), (column.lower, INF)])


def small_costs(draft):
    """As under the probabilities of rare scenarios."""
    block, probability = draft.some_block(), draft.pick([1e-2, 1e-4, 1e-6])
    for at in draft.columns_of(block):
        draft.columns[at].cost *= probability


def penalties(draft):
    """Rows become soft. Some are also moved, so that a penalty may have to be paid."""
    penalty, moved_share = 10.0 ** draft.pick([4, 6, 7, 8, 9, 9]), draft.pick([0, 0, 0.3])
    for row in draft.some(draft.rows, draft.pick([0.3, 1.0])):
        home = row.block
        if home == BORDER and not draft.columns_of(BORDER):
            home = draft.some_block()
        for sign, side in ((1, row.lower), (-1, row.upper)):
            if abs(side) < INF:
                row.entries[draft.add_column(home, penalty, 0, draft.pick([INF, INF, 1000]))] = sign
        if draft.random.random() < moved_share:
            shift = draft.pick([-40, -2.5, 0.25, 6, 90])
            row.lower, row.upper = row.lower + shift, row.upper + shift


def other_units(draft):
    for row in draft.some(draft.rows, 0.3):
        if max(map(abs, row.entries.values())) < 10 and min(abs(row.lower), abs(row.upper)) < 1e4:
            unit = draft.pick([1 / 128, 100, 4096])
            row.entries = {at: unit * entry for at, entry in row.entries.items()}
            row.lower, row.upper = unit * row.lower, unit * row.upper


def contradiction(draft):
    """The sum of two rows is asked to miss what they allow, by a little."""
    capped = [row for row in draft.rows if row.upper < INF]
    if capped:
        one, other = draft.pick(capped), draft.pick(capped)
        columns = one.entries.keys() | other.entries.keys()
        entries = {at: one.entries.get(at, 0) + other.entries.get(at, 0) for at in sorted(columns)}
        block = one.block if one.block == other.block else BORDER
        miss = draft.pick([1 / 64, 0.25, 5])
        draft.rows.append(Row(block, entries, one.upper + other.upper + miss, INF))


def endless_gain(draft):
    """Buying and selling in one row cancel, and leave a small profit."""
    row = draft.pick([row for row in draft.rows if row.block != BORDER])
    buyer = draft.pick([row.block, BORDER]) if draft.columns_of(BORDER) else row.block
    row.entries[draft.add_column(buyer, 3, 0, INF)] = 1
    row.entries[draft.add_column(row.block, -draft.pick([3.01, 4, 20]), 0, INF)] = -1


TWISTS = (big_m, clock_times, stocks, free_columns, small_costs, penalties, other_units)
_NEED_INTEGERS = (big_m, clock_times)


def awkward_case(seed):
    random = np.random.default_rng(seed)
    linked_by = ("rows", "columns", "columns", "both")[random.integers(4)]
    integers = ("none", "border", "all")[random.integers(3)]
    draft, traits = _plain_draft(random, linked_by, integers), [f"linked by {linked_by}"]
    chances = dict.fromkeys(TWISTS, _TWIST_CHANCE) | {penalties: 0.5, clock_times: 0.15}
    chances |= dict.fromkeys((contradiction, endless_gain), _FATE_CHANCE)
    for twist, chance in chances.items():
        if random.random() < chance and not (integers == "none" and twist in _NEED_INTEGERS):
            twist(draft)
            traits.append(twist.__name__.replace("_", " "))
    model = draft.model()
    truth = solve_exactly(model)
    if truth.status == "optimal" and abs(truth.value) < 1e9 and random.random() < 0.15:
        model = replace(model, offset=model.offset - round(truth.value, draft.pick([0, 3, 9])))
        truth = truth.on(model)
        traits.append("optimum near zero")
    if random.random() < 0.25:
        model = replace(model, objective=-model.objective, offset=-model.offset, maximize=True)
        truth = truth.on(model)
    traits.append("MIP" if model.integer.any() else "LP")
    labels = ([each.block for each in lines] for lines in (draft.rows, draft.columns))
    blocks = Decomposition(Matrix(model.coefficients, model=model), *map(np.array, labels))
    return Case(seed, blocks, bool(random.random() < 0.8), tuple(traits), truth)
