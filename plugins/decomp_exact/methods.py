"""The four methods and their options. Numba and Pyomo load when one of them runs."""

from __future__ import annotations

from pathlib import Path

from decomp_framework import (
    Context,
    Decomposer,
    Form,
    InputError,
    Option,
    Problem,
    Result,
)

from .best_known import BestKnown
from .formulation import SYMMETRIES, Formulation


def _count(text: str) -> int:
    if int(text) < 0:
        raise ValueError(text)
    return int(text)


def _model_path(text: str) -> Path:
    if Path(text).suffix.lower() not in (".lp", ".mps"):
        raise ValueError(text)
    return Path(text)


SOLVER = Option("solver", "highs", "HiGHS, or any solver that Pyomo has.")
SYMMETRY = Option("symmetry", "rows", "Which load orders the blocks.", SYMMETRIES)
RELAX = Option("relax", False, "Whether to solve only the LP relaxation: true or false.")
WRITE_MODEL: Option[Path | None] = Option(
    "write-model", None, "An .lp or .mps file for the integer program.", parse=_model_path
)
BORDER_SIZE: Option[int | None] = Option(
    "border-size", None, "The one border size to try: a whole number from 0.", parse=_count
)


class _Prover(Decomposer):
    forms = tuple(Form)
    proves = True
    refines_itself = True


class Exact(_Prover):
    """Branch and bound on flows, loads and symmetries: the strongest prover."""

    name = "exact"

    def solve(self, problem: Problem, context: Context) -> Result:
        from .prover.state import MOST_BLOCKS

        blocks, known = problem.blocks or 1, BestKnown(problem, context)
        if blocks > MOST_BLOCKS:
            from .integer_programs import solve_integer_program

            try:
                formulation = Formulation(problem, symmetry="rows")
            except InputError as error:
                cause = f"Above {MOST_BLOCKS} blocks, the method 'exact' solves an integer program."
                raise InputError(f"{cause} {error}") from None
            return solve_integer_program(formulation, context.backend().name, known, context)
        known.take_first_answers()
        if known.closed or context.stopped:
            return known.result(nodes=0)
        from .prover.proof import Proof

        proof = Proof(problem, blocks, known, context)
        proof.run()
        return known.result(nodes=proof.nodes)


class Assignment(_Prover):
    """The integer programs IP_A, IP_AR and IP_AC, which assign rows and columns to blocks."""

    name = "assignment"
    options = (SOLVER, SYMMETRY, RELAX, WRITE_MODEL)

    def solve(self, problem: Problem, context: Context) -> Result:
        from .integer_programs import solve_integer_program

        formulation = Formulation(problem, context.option(SYMMETRY), context.option(RELAX))
        solver, path = context.option(SOLVER), context.option(WRITE_MODEL)
        return solve_integer_program(
            formulation, solver, BestKnown(problem, context), context, path
        )


class Borndoerfer(_Prover):
    """The integer program IP_B, which assigns only rows and knows only their upper bound."""

    name = "borndoerfer"
    forms = (Form.BORDERED,)
    options = (SOLVER, WRITE_MODEL)

    def solve(self, problem: Problem, context: Context) -> Result:
        from .integer_programs import solve_integer_program

        formulation = Formulation(problem, rows_only=True)
        solver, path = context.option(SOLVER), context.option(WRITE_MODEL)
        return solve_integer_program(
            formulation, solver, BestKnown(problem, context), context, path
        )


class FixedCost(_Prover):
    """Tries every border of one size, or of each size from 0: for very small borders."""

    name = "fixed-cost"
    options = (BORDER_SIZE,)

    def solve(self, problem: Problem, context: Context) -> Result:
        from .fixed_cost import of_size, rising

        size = context.option(BORDER_SIZE)
        return rising(problem, context) if size is None else of_size(problem, size, context)
