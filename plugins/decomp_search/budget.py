"""How much work a search gets. Work is counted in visits of a nonzero, never in seconds."""

from typing import NamedTuple

from decomp_framework import Matrix

# What each effort adds on a tiny, a middling and a large matrix. The middle is where more attempts
# gain most for the time that they add to the start of the program.
_SCALES = {"fast": (0.2, 0.2, 0.15), "normal": (0.8, 1.7, 0.35), "thorough": (9.0, 9.0, 9.0)}
# A stage's work is the least of three curves in the matrix's size: steep for a tiny matrix, flatter
# for a middling one, and sublinear for a large one. Raising them buys smaller borders with time.
_TINY_SLOPE = 7e4
_MIDDLING_BASE, _MIDDLING_SLOPE = 1.2e7, 1300
_LARGE_BASE, _LARGE_SLOPE, _LARGE_POWER = 6e7, 2500, 0.85
# From this size on the arrays outgrow the processor's caches, and each visit costs more.
_HUGE, _HUGE_POWER = 1e6, 0.25
# An attempt's work, likewise of two curves. Longer attempts cool more slowly, but are fewer.
_ATTEMPT_SLOPE, _LARGE_ATTEMPT_SLOPE, _LARGE_ATTEMPT_POWER = 300, 6000, 0.7
# A higher effort lengthens its attempts by only this power of its scale, and makes more of them.
_LENGTHENING_POWER = 0.25
# Coarsening is not counted as work, so an attempt is charged at least this many visits of all.
_COARSENING_VISITS = 110
# Beyond so many rounds, or below so much work, Python's share of an attempt outweighs the search.
_MOST_ROUNDS, _LEAST_WORK = 40, 20_000
# Above this scale even the largest matrix gets a second round, which recombines.
_RECOMBINING_SCALE = 0.5
# Work beyond both of these gains too little for its time.
_PLENTY, _WORK_PER_BORDER_LINE = 8_000_000, 12_000
# In entries of the graph. Below, annealing does as well without loading SciPy's graph routines.
# Above, one flow would keep a stopped run waiting.
LEAST_FOR_FLOW, MOST_FOR_FLOW = 2_000, 1_000_000


class Stage(NamedTuple):
    """What one effort adds to the effort below it. Each round makes one attempt on each thread."""

    effort: str
    rounds: int
    work: int


def stages_for(matrix: Matrix, effort: str, share: float = 1.0) -> list[Stage]:
    """The stage of each effort up to this one, for a search that gets this `share` of the work."""
    size = matrix.nonzeros + 2 * sum(matrix.shape)
    efforts = list(_SCALES)[: list(_SCALES).index(effort) + 1]
    return [_stage(name, size, *(share * scale for scale in _SCALES[name])) for name in efforts]


def _stage(effort: str, size: int, tiny: float, middling: float, large: float) -> Stage:
    """Small matrices get many short attempts, large ones a few; the total grows sublinearly."""
    growth = size**_LARGE_POWER * min(1, _HUGE / size) ** _HUGE_POWER
    total = min(
        tiny * _TINY_SLOPE * size,
        tiny * _MIDDLING_BASE + middling * _MIDDLING_SLOPE * size,
        middling * _LARGE_BASE + large * _LARGE_SLOPE * growth,
    )
    work = min(_ATTEMPT_SLOPE * size, _LARGE_ATTEMPT_SLOPE * size**_LARGE_ATTEMPT_POWER)
    work *= min(tiny, tiny**_LENGTHENING_POWER)
    rounds = min(round(total / max(work, _COARSENING_VISITS * size)), round(_MOST_ROUNDS * tiny))
    rounds = max(rounds, 2 if tiny > _RECOMBINING_SCALE else 1)
    return Stage(effort, rounds, max(int(total / rounds), _LEAST_WORK))


def useful_work(work: int, border_size: int) -> int:
    """Annealing lines moves the border, so a small one needs little work in any large matrix."""
    return min(work, max(_PLENTY, _WORK_PER_BORDER_LINE * border_size))
