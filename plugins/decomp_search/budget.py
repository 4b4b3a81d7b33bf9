"""How much work a search gets. Work is counted in visits of a nonzero, never in seconds."""

from typing import NamedTuple

from decomp_framework import Matrix

# What each effort adds on a tiny, a middling and a large matrix. The middle is where more attempts
# gain most for the time that they add to the start of the program.
_SCALES = {"fast": (0.2, 0.2, 0.15), "normal": (0.8, 1.7, 0.35), "thorough": (9.0, 9.0, 9.0)}
# From this size on the arrays outgrow the processor's caches, and each visit costs more.
_HUGE = 1e6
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
    growth = size**0.85 * min(1, _HUGE / size) ** 0.25
    total = min(
        tiny * 7e4 * size,
        tiny * 1.2e7 + middling * 1300 * size,
        middling * 6e7 + large * 2500 * growth,
    )
    work = min(300 * size, 6000 * size**0.7) * min(tiny, tiny**0.25)
    # Coarsening is not counted as work, so a short attempt is charged for it here.
    rounds = min(round(total / max(work, 110 * size)), round(40 * tiny))
    rounds = max(rounds, 2 if tiny > 0.5 else 1)  # the second recombines
    return Stage(effort, rounds, max(int(total / rounds), 20_000))


def useful_work(work: int, border_size: int) -> int:
    """Annealing lines moves the border, so a small one needs little work in any large matrix."""
    return min(work, max(_PLENTY, _WORK_PER_BORDER_LINE * border_size))
