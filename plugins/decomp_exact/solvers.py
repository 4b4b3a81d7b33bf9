"""What runs in the worker process: building a Pyomo model, and handing it to a solver."""

from __future__ import annotations

import logging
import math
import os
import tempfile
import time
from pathlib import Path
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.tempfiles import TempfileManager
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

from decomp_framework import DecompError, InputError

from .models import assignment_model, borndoerfer_model, decomposition_of, set_start
from .programs import Job, Program, Progress

# Pyomo's own `timelimit` does not reach these solvers, or only kills them.
_TIME_LIMIT_OPTION = {
    "gurobi": "TimeLimit",
    "cplex": "timelimit",
    "xpress": "maxtime",
    "glpk": "tmlim",
}
_ORPHAN_SECONDS = 5
_TIME_SHARE = 0.9  # another solver reports only when it ends, so it must end before the run does


def build(program: Program) -> Any:
    if program.rows_only:
        return borndoerfer_model(program.problem)
    model = assignment_model(program.problem, program.symmetry)
    if program.relaxed:
        pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    return model


def model_file(program: Program, suffix: str) -> bytes:
    with tempfile.TemporaryDirectory(prefix="decomp-") as folder:
        path = Path(folder, f"model{suffix.lower()}")
        build(program).write(str(path), io_options={"symbolic_solver_labels": True})
        return path.read_bytes()


def check_solver(name: str) -> None:
    logging.getLogger("pyomo").setLevel(logging.CRITICAL)
    try:
        available = pyo.SolverFactory(name).available(exception_flag=False)
    except Exception:  # each of Pyomo's interfaces has its own way to fail
        available = False
    if not available:
        cause = "is not installed" if name in pyo.SolverFactory else "is not one that Pyomo knows"
        raise InputError(
            f"The solver {name!r} {cause}. `pyomo help --solvers` lists them; leave the option "
            "out to use HiGHS, which is built in."
        )


def solve(job: Job) -> None:
    model = build(job.program)
    warm = job.start is not None and not job.program.relaxed
    if job.start and warm:
        set_start(model, job.start, job.program.symmetry)
    (_solve_with_highs if job.solver == "highs" else _solve_with_pyomo)(model, job, warm)


def _solve_with_highs(model: Any, job: Job, warm: bool) -> None:
    """Through highspy, whose callbacks save each gain: an overrun or Ctrl-C then loses none."""
    form = LinearStandardFormCompiler().write(model, mixed_form=True)
    variables, relaxed = form.columns, job.program.relaxed
    highs = _loaded(form)
    highs.setOptionValue("random_seed", job.seed % 2**31)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("threads", job.threads)
    # The run ends this process at the deadline. The limit is for a run that has died itself.
    highs.setOptionValue("time_limit", max(job.deadline - time.time(), 0) + _ORPHAN_SECONDS)
    if warm:
        start = highspy.HighsSolution()
        start.col_value = [variable.value for variable in variables]
        highs.setSolution(start)
    progress = Progress()

    def record(bound: float, values: Any = None) -> None:
        nonlocal progress
        if values is None and bound <= progress.bound:
            return
        if values is not None:
            for variable, value in zip(variables, values, strict=True):
                variable.value = round(value)
            progress = progress._replace(found=decomposition_of(model, job.program.problem))
        progress = progress._replace(bound=max(bound, progress.bound))
        progress.save(job.folder)

    def on_check(event: Any) -> None:
        if math.isfinite(bound := event.data_out.mip_dual_bound):
            record(bound)

    highs.cbMipImprovingSolution.subscribe(lambda event: record(0, event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(on_check)
    highs.resetGlobalScheduler(True)  # its thread count is otherwise fixed for the whole process
    highs.run()
    highs.resetGlobalScheduler(True)
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kOptimal:
        values = None if relaxed else highs.getSolution().col_value
        record(highs.getInfo().objective_function_value, values)
        progress.save(job.folder)
    elif status.name in ("kInfeasible", "kUnboundedOrInfeasible"):  # no variable is unbounded
        record(math.inf)
    elif status != highspy.HighsModelStatus.kTimeLimit:
        raise DecompError(f"HiGHS gave up: {highs.modelStatusToString(status)}.")


def _loaded(form: Any) -> Any:
    """A HiGHS instance that holds a model in Pyomo's standard form."""
    lp, matrix = highspy.HighsLp(), form.A.tocsc()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = form.c.toarray()[0]
    lp.col_lower_, lp.col_upper_ = np.array([variable.bounds for variable in form.columns], float).T
    sense = np.array([row.bound_type for row in form.rows])
    lp.row_lower_ = np.where(sense <= 0, form.rhs, -math.inf)
    lp.row_upper_ = np.where(sense >= 0, form.rhs, math.inf)
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    lp.integrality_ = [highspy.HighsVarType(int(v.is_integer())) for v in form.columns]
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(lp)
    return highs


def _solve_with_pyomo(model: Any, job: Job, warm: bool) -> None:
    solver = pyo.SolverFactory(job.solver)
    keywords: dict[str, Any] = {"load_solutions": False}
    if warm and getattr(solver, "warm_start_capable", bool)():
        keywords["warmstart"] = True
    if math.isfinite(job.deadline):
        seconds = max(int(_TIME_SHARE * (job.deadline - time.time()) - 0.5), 1)
        if option := _TIME_LIMIT_OPTION.get(job.solver.partition("_")[0]):
            solver.options[option] = seconds
        else:
            keywords["timelimit"] = seconds
    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)
        (job.folder / "group").write_text(str(os.getpid()))
    if job.solver.endswith("_persistent") and hasattr(solver, "set_instance"):
        solver.set_instance(model)
    TempfileManager.tempdir = str(job.folder)
    try:
        results = solver.solve(model, **keywords)
    except Exception as error:
        raise DecompError(f"The solver {job.solver!r} failed: {error}") from None
    finally:
        TempfileManager.tempdir = None
    _read(model, results, job).save(job.folder)


def _read(model: Any, results: Any, job: Job) -> Progress:
    ending, endings = results.solver.termination_condition, pyo.TerminationCondition
    if ending in (endings.infeasible, endings.infeasibleOrUnbounded):
        return Progress(bound=math.inf)
    found, bound = None, results.problem.lower_bound
    bound = float(bound) if isinstance(bound, int | float) and math.isfinite(bound) else 0.0
    if len(results.solution):
        results.solver.status = pyo.SolverStatus.ok  # Pyomo would not load after some limits
        model.solutions.load_from(results)
        if job.program.relaxed:
            return Progress(bound=pyo.value(model.border_size) * (ending == endings.optimal))
        try:
            found = decomposition_of(model, job.program.problem)
        except InputError:  # at a limit, some solvers hand back the last LP's solution
            return Progress(bound=0.0 if ending == endings.optimal else bound)
    if found and ending == endings.optimal:
        bound = found.border_size
    elif found and bound >= found.border_size:
        bound = 0.0  # some interfaces report the incumbent as both bounds
    return Progress(found, bound)
