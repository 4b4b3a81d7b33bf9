"""Which components run, and the refusal of those that cannot serve the problem."""

from __future__ import annotations

from ..data.errors import InputError, unknown_name
from ..data.matrix import Matrix
from ..extend.backend import Backend
from ..extend.decomposer import Decomposer
from ..extend.graph_model import GraphModel
from ..extend.partitioner import Partitioner
from ..extend.problem import Problem
from ..extend.purpose import Purpose
from ..extend.refiner import Refiner
from ..extend.registry import registry
from ..extend.settings import NONE, UNWEIGHTED, Settings

# The thesis's tables ask for up to 256 blocks of at least no lines, also of a 27 × 32 matrix.
_MOST_IDLE_BLOCKS = 1000


def check_settings(settings: Settings) -> None:
    """Look every name up, as a run does before it reads the matrix, so a typo costs no time.

    >>> check_settings(Settings(refine="serch"))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    decomp_framework.data.errors.InputError: Unknown refiner 'serch'. Did you mean 'search'? ...
    """
    plugins = registry()
    method = plugins.get(Decomposer, settings.method)
    purpose_for(settings)
    if settings.partitioner:
        plugins.get(Partitioner, settings.partitioner)
    if settings.backend:
        plugins.get(Backend, settings.backend)
    refiner_for(settings, settings.symmetric)
    weightings = {name for model in plugins.all(GraphModel) for name in model.weightings}
    if settings.weights not in (weightings := weightings | {UNWEIGHTED}):
        raise unknown_name("weights", settings.weights, weightings)
    plugins.check_options(settings.options, method.name)


def check_block_count(matrix: Matrix, settings: Settings) -> None:
    """Refuse more blocks than lines, for time and memory would follow a mistyped number."""
    lines, are_minimums_zero = sum(matrix.shape), settings.min_rows == settings.min_columns == 0
    if settings.blocks and settings.blocks > max(lines, _MOST_IDLE_BLOCKS * are_minimums_zero):
        raise InputError(
            f"{settings.blocks:,} blocks are more than the {lines:,} rows and columns that could "
            "fill them. Ask for fewer blocks."
        )


def purpose_for(settings: Settings) -> Purpose | None:
    """The purpose that the settings name or hold, if any."""
    if settings.purpose is None or isinstance(settings.purpose, Purpose):
        return settings.purpose
    return registry().get(Purpose, str(settings.purpose))


def refiner_for(settings: Settings, symmetric: bool) -> Refiner | None:
    """The refiner that the settings name, else the default one if it can serve."""
    if settings.refine is None:
        refiner = registry().default(Refiner)
        return refiner if refiner and (refiner.symmetric or not symmetric) else None
    if settings.refine == NONE:
        return None
    refiner = registry().get(Refiner, settings.refine)
    if symmetric and not refiner.symmetric:
        raise InputError(f"The refiner {refiner.name!r} cannot keep to --symmetric.")
    return refiner


def searcher_for(method: Decomposer, settings: Settings) -> Decomposer:
    """The method itself, or the one that takes over without `blocks` or with `by_name`."""
    if not settings.by_name and (settings.blocks or method.chooses_blocks):
        return method
    if searcher := registry().default(Decomposer, lambda other: other.chooses_blocks):
        return searcher
    raise InputError("No installed method chooses the blocks. Give --blocks, and no --by-name.")


def check_symmetry(method: Decomposer, problem: Problem) -> None:
    """Refuse a symmetric problem for a method that does not declare that it handles those."""
    if problem.symmetric and not method.symmetric:
        able = [other.name for other in registry().all(Decomposer) if other.symmetric]
        advice = f" Use --method {' or '.join(able)}, with --blocks and no --by-name." * bool(able)
        raise InputError(f"The method {method.name!r} cannot give --symmetric blocks.{advice}")
