"""How much work a search gets. Work is counted in visits of a nonzero, never in seconds."""

from typing import NamedTuple

from decomp_framework import Matrix

_EFFORT = {"fast": 0.2, "normal": 0.8, "thorough": 9.0}
# From this size on the arrays outgrow the processor's caches, and each visit costs more.
_HUGE = 1e6
_PLENTY, _WORK_PER_BORDER_LINE = 30_000_000, 50_000


class Stage(NamedTuple):
    """What one effort adds to the effort below it. Each round makes one attempt on each thread."""

    effort: str
    rounds: int
    work: int


def stages_for(matrix: Matrix, effort: str, share: float = 1.0) -> list[Stage]:
    """The stage of each effort up to this one."""
    size = matrix.nonzeros + 2 * sum(matrix.shape)
    efforts = list(_EFFORT)[: list(_EFFORT).index(effort) + 1]
    return [_stage(name, size, _EFFORT[name] * share) for name in efforts]


def _stage(effort: str, size: int, scale: float) -> Stage:
    """Small matrices get many short attempts, large ones a few; the total grows sublinearly."""
    growth = size**0.85 * min(1, _HUGE / size) ** 0.25
    total = scale * min(7e4 * size, 1.2e7 + 1300 * size, 4e7 + 2500 * growth)
    work = min(300 * size, 6000 * size**0.7) * min(scale, scale**0.25)
    # Coarsening is not counted as work, so a short attempt is charged for it here.
    rounds = max(1, min(round(total / max(work, 110 * size)), round(40 * scale)))
    return Stage(effort, rounds, max(int(total / rounds), 20_000))


def useful_work(work: int, border_size: int) -> int:
    """Annealing lines moves the border, so a small one needs little work in any large matrix."""
    return min(work, max(_PLENTY, _WORK_PER_BORDER_LINE * border_size))
