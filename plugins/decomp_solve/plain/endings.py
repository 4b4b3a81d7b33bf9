"""Endings that an LP and a MIP have in common."""

from __future__ import annotations

from decomp_framework import Backend, Board, Solution


def post_unbounded(found: Solution, board: Board) -> bool:
    """Whether the point is feasible, and comes with a ray for the board to check."""
    if found.values is None or found.ray is None or not board.post_solution(found.values):
        return False
    board.post_ray(found.ray)
    return True


def failure(backend: Backend) -> str:
    return f"{backend.label} found no answer that passes the check on the model"
