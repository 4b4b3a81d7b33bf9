"""Has the real solvers do the jobs that `write` has left in this folder.

A job gives a solver some files, and must end with the value that another job's solver finds.
"""

import json
import math
import multiprocessing
import sys
from functools import cache
from pathlib import Path

import cplex
import gurobipy
import highspy
import pygcgopt
import pyscipopt

SECONDS = 60
NO_PRESOLVE = "preprocessing presolve 0"


def loaded(client, files, settings=()):
    solver = client.Model()
    solver.hideOutput()
    for setting in settings:
        *name, value = setting.split()
        solver.setParam("/".join(name), True if value == "TRUE" else int(value))
    for file in files:
        solver.readProblem(file)
    return solver


def proved(solver):
    solver.optimize()
    assert solver.getStatus() == "optimal", solver.getStatus()
    return solver.getPrimalbound()


def gcg(files, settings):
    solver = loaded(pygcgopt, files, settings)
    solver.setParam("detection/enabled", False)  # so that it has no decomposition but ours
    (theirs,) = solver.listDecompositions()
    lines = Path(files[1]).read_text().splitlines()
    assert theirs.getNBlocks() == int(lines[lines.index("NBLOCKS") + 1])
    assert theirs.getNMasterconss() == lines[::-1].index("MASTERCONSS"), "a row is not listed"
    return proved(solver)


def scip(files, settings):
    solver, log = loaded(pyscipopt, files[:1], settings), Path("scip.log")
    log.write_text("")
    solver.setLogfile(str(log))
    for file in files[1:]:
        solver.readProblem(file)
    value = proved(solver)
    solver.setLogfile(None)
    assert not files[1:] or "Decomposition with" in log.read_text()
    assert not settings or "Benders" in log.read_text()
    return value


def in_cplex(files, settings):
    solver = cplex.Cplex()
    for stream in ("log", "results", "warning", "error"):
        getattr(solver, f"set_{stream}_stream")(None)
    solver.parameters.threads.set(1)
    solver.parameters.mip.tolerances.mipgap.set(0)
    for setting in settings:
        group, name, value = setting.split()
        getattr(getattr(solver.parameters, group), name).set(int(value))
    solver.read(files[0])
    for file in files[1:]:
        solver.read_annotations(file)
    try:
        solver.solve()
    except cplex.exceptions.CplexSolverError as error:
        is_refusal = error.args[2] == cplex.exceptions.error_codes.CPXERR_BAD_DECOMPOSITION
        if not is_refusal or NO_PRESOLVE in settings:
            raise
        # As the manual advises for a model whose master columns presolve has all fixed.
        print(f"    CPLEX reads {files[0]} again, to solve it without presolve", flush=True)
        return in_cplex(files, [NO_PRESOLVE, *settings])
    assert "optimal" in (status := solver.solution.get_status_string()), status
    return solver.solution.get_objective_value()


def gurobi(files, settings):
    quiet = gurobipy.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": 0})
    solver = gurobipy.read(files[0], quiet)
    solver.optimize()
    assert solver.Status == gurobipy.GRB.OPTIMAL, solver.Status
    return solver.ObjVal


def highs(files, settings):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(files[0]) != highspy.HighsStatus.kError, "the file is refused"
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue()


SOLVERS = {"GCG": gcg, "SCIP": scip, "CPLEX": in_cplex, "Gurobi": gurobi, "HiGHS": highs}


def answer(pipe, solver, *lines):
    files = [line.removeprefix("read ").strip('"') for line in lines if line.startswith("read ")]
    settings = [line.removeprefix("set ") for line in lines if line.startswith("set ")]
    try:
        pipe.send(SOLVERS[solver](files, settings))
    except Exception as error:
        pipe.send(f"{type(error).__name__}: {error}".strip())


@cache
def outcome(*job):
    """The optimum, or else what went wrong. GCG may crash, so each job has a process."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=answer, args=(theirs, *job))
    child.start()
    theirs.close()
    try:
        return ours.recv() if ours.poll(SECONDS) else "no end"
    except EOFError:
        return "a crash"
    finally:
        child.kill()
        child.join()


def main():
    failures = total = 0
    for case in json.loads(Path("jobs.json").read_text()):
        expected, wrong = outcome(*case["reference"]), []
        for job in case["jobs"]:
            found = outcome(*job)
            are_numbers = isinstance(found, float) and isinstance(expected, float)
            if not (are_numbers and math.isclose(found, expected, rel_tol=1e-5, abs_tol=1e-4)):
                wrong.append(f"\n    FAILED {'; '.join(job)}: {found}")
        solvers = ", ".join(sorted({job[0] for job in case["jobs"]}))
        print(f"{case['name']}: {expected} in {solvers}", *wrong, flush=True)
        failures, total = failures + len(wrong), total + len(case["jobs"])
    print(f"{total - failures} of {total} hand-overs reach the optimum")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
