"""The interior-point strategy by itself. Each part takes a minute or two.

    python benchmarks/interior.py netlib FOLDER       how many it solves, checked against HiGHS
    python benchmarks/interior.py growth              ten times the hours, and the scenarios
    python benchmarks/interior.py threads [MODEL...]  factoring on one thread and on two
    python benchmarks/interior.py rivals MODEL...     beside PIQP and HiPO, where installed
    python benchmarks/interior.py cluster             what a round costs on Dask's workers

Times are those of the clock, so the machine must be otherwise idle.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in a strategy's process

import argparse
import json
import statistics
import sys
import tempfile
import time
from functools import partial
from importlib.util import find_spec
from itertools import islice
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from alone import ending_of
from running import decomp, launch, name_of, print_head, print_row

from decomp_framework import Matrix, Model, Run, read_matrix
from decomp_framework.toolkit.files import write_matrix

GAP = 1e-6
ZONES = 4
REPEATS = 15


def power_system(hours: int, scenarios: int) -> Model:
    """A ring of zones that build wind, gas and storage once, and run them in each scenario."""
    rng, count = np.random.default_rng(0), scenarios * hours * ZONES
    cells = np.arange(count).reshape(scenarios, hours, ZONES)
    same, day = sp.eye_array(count), np.sin(2 * np.pi * np.arange(hours) / 24)[:, None]
    earlier, neighbour = (same.tocsr()[np.roll(cells, 1, axis).ravel()] for axis in (1, 2))
    built = sp.eye_array(ZONES, format="csr")[cells.ravel() % ZONES]
    weather = np.sin(np.cumsum(rng.normal(0, 0.15, cells.shape), axis=1)).ravel() ** 2 + 0.01
    demand = (1000 + 300 * day + rng.normal(0, 30, cells.shape)).ravel()
    # The columns: three capacities, then wind, gas, charging, discharging, level and export.
    rows = [
        [None, None, None, same, same, -same, same, None, neighbour - same],
        [None, None, None, None, None, 0.9 * same, -same, earlier - same, None],
        [-sp.diags_array(weather) @ built, None, None, same, None, None, None, None, None],
        [None, -built, None, None, same, None, None, None, None],
        [None, None, -built, None, None, same, same, None, None],
        [None, None, -6 * built, None, None, None, None, same, None],
    ]
    sizes = [ZONES] * 3 + [count] * 6
    hourly = 8760 / (hours * scenarios) * np.array([0.1, 90, 0.1, 0.1, 0, 0])
    lower, upper = np.zeros(sum(sizes)), np.full(sum(sizes), np.inf)
    lower[-count:], upper[-count:] = -200, 200
    return Model(
        np.repeat([1.2e5, 5e4, 4e4, *hourly], sizes),
        np.concatenate([demand, np.zeros(count), np.full(4 * count, -np.inf)]),
        np.concatenate([demand, np.zeros(5 * count)]),
        lower,
        upper,
        np.zeros(sum(sizes), bool),
        coefficients=sp.block_array(rows, format="csr"),
    )


def netlib(folder: Path) -> None:
    from decomp_interior.strategy import Interior
    from decomp_solve.gaps import Gap
    from decomp_solve.minimisation import Minimisation
    from decomp_solve.race.alone import local_board
    from decomp_solve.race.ledger import Ledger

    paths, unsolved, wrong, seconds = sorted(folder.glob("*.mps*")), [], [], 0.0
    for path in paths:
        with Run(threads=1) as run:
            task = Minimisation(read_matrix(path), run.context.backend())
            ledger, began = Ledger(task, Gap(GAP), wants_duals=True), time.process_time()
            board = local_board("interior", task, ledger, run.context)
            Interior().solve(task.matrix, board, run.context)
            seconds += time.process_time() - began
            optimum = run.context.backend().load(task.model).solve().objective
        slack = GAP * max(abs(optimum), 1)
        if ledger.objective < optimum - slack or ledger.bound > optimum + slack:
            wrong.append(name_of(path))
        elif not ledger.is_settled:
            unsolved.append(name_of(path))
    solved = len(paths) - len(unsolved) - len(wrong)
    print(f"Solved with duals: {solved} of {len(paths)}, in {seconds:.0f} CPU seconds.")
    print(f"Unsolved: {', '.join(unsolved) or 'none'}. Wrong: {', '.join(wrong) or 'none'}.")


def growth() -> None:
    print_head("Hours", "Scenarios", "Nonzeros", "Status", "Seconds", "Its own CPU seconds", "MB")
    for hours, scenarios in ((1344, 1), (13440, 1), (168, 8), (168, 80)):
        model = power_system(hours, scenarios)
        with tempfile.TemporaryDirectory() as folder:
            write_matrix(Matrix(model.coefficients, model=model), path := Path(folder, "a.mps"))
            run = decomp("solve", path, "--strategy", "interior", "--threads", 2)
        own = run.answer["strategies"]["interior"]["cpu_seconds"]
        figures = f"{run.seconds:.1f}", f"{own:.1f}", f"{run.megabytes:.0f}"
        print_row(hours, scenarios, f"{model.coefficients.nnz:,}", run.answer["status"], *figures)


def system_of(model: Model, workers: int, load):
    """The Newton system at the starting point, in blocks for that many workers."""
    from decomp_interior.choosing import Chooser
    from decomp_interior.method.iteration import Method
    from decomp_interior.method.standard_form import StandardForm
    from decomp_interior.method.system import System
    from decomp_interior.threads import Threads
    from decomp_toolkit.reductions.presolving import Presolved

    form = StandardForm(model := Presolved(model).model)
    with Run(threads=2) as run:
        splitting = Chooser(form, Threads(2), workers).own(model, run.context)
    system = System(form, splitting, form.units, load)
    list(islice(Method(system, splitting.cost(1)).iterates(), 1))
    return system, splitting


def milliseconds(action) -> float:
    seconds = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        action()
        seconds.append(time.perf_counter() - began)
    return 1000 * statistics.median(seconds)


def threads(paths: list[Path]) -> None:
    from decomp_interior.method.part import Weights
    from decomp_interior.method.workers import on_threads
    from decomp_interior.threads import Threads

    print_head("Model", "Blocks", "Border", "One thread, ms", "Two threads, ms", "Ratio")
    granted = [1]
    for path in paths or [None]:
        model = read_matrix(path).model if path else power_system(13440, 1)
        system, splitting = system_of(model, 2, on_threads(Threads(2, lambda: granted[0])))
        times = []
        for granted[0] in (1, 2):
            times.append(milliseconds(partial(system.factor, Weights(1e-8, 1e-8))))
        sizes = len(splitting.blocks), len(splitting.border.nodes)
        figures = *(f"{each:.1f}" for each in times), f"{times[0] / times[1]:.2f}"
        print_row(name_of(path) if path else "13,440 hours", *sizes, *figures)


def cluster() -> None:
    """Blocks so small that only the round itself is left."""
    from distributed import Client, LocalCluster

    from decomp_interior.method.cluster import ClusterWorkers

    print_head("Workers", "Milliseconds a round")
    for workers in (2, 4, 8):
        how = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
        with LocalCluster(n_workers=workers, **how) as local, Client(local) as client:
            system, _ = system_of(
                power_system(96, workers), workers, partial(ClusterWorkers, client)
            )
            print_row(workers, f"{milliseconds(partial(system.lift, 0.0, 0.0)):.0f}")


def rivals(paths: list[Path], seconds: float) -> None:
    found = [name for name, module in RIVALS.items() if find_spec(module)]
    print_head("Model", "decomp", *found)
    for path in paths:
        runs = [decomp("solve", path, "--threads", 2, "--time-limit", seconds)]
        with tempfile.TemporaryDirectory() as folder:
            if ".cor" in path.suffixes:
                write_matrix(read_matrix(path), path := Path(folder, f"{name_of(path)}.mps"))
            runs += [launch(sys.executable, __file__, n, path, patience=seconds) for n in found]
        print_row(name_of(path), *map(ending_of, runs))


def rival(name: str, path: str) -> None:
    """HiGHS reads and presolves for both."""
    import highspy

    highs = highspy.Highs()
    highs.silent()
    highs.readModel(path)
    if name == "HiPO":
        for option in (("solver", "hipo"), ("run_crossover", "off"), ("threads", 2)):
            highs.setOptionValue(*option)
        highs.run()
        is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        value = highs.getInfo().objective_function_value if is_solved else None
    else:
        highs.presolve()
        value = by_piqp(highs.getPresolvedLp())
    print("\n" + json.dumps({"objective": value, "bound": value}))


def by_piqp(lp) -> float | None:
    import piqp

    stored, solver, sense = lp.a_matrix_, piqp.SparseSolver(), lp.sense_.value
    a = sp.csc_matrix((stored.value_, stored.index_, stored.start_), (lp.num_row_, lp.num_col_))
    low, high = np.array(lp.row_lower_), np.array(lp.row_upper_)
    equal, other = np.flatnonzero(low == high), np.flatnonzero(low != high)
    tolerances = {"eps_abs": GAP, "eps_rel": 1e-8, "eps_duality_gap_rel": GAP}
    for setting in {**tolerances, "max_iter": 500, "preconditioner_scale_cost": True}.items():
        setattr(solver.settings, *setting)
    costs = sp.csc_matrix((lp.num_col_,) * 2), sense * np.array(lp.col_cost_)
    rows = a[equal], low[equal], a[other], low[other], high[other]
    solver.setup(*costs, *rows, np.array(lp.col_lower_), np.array(lp.col_upper_))
    if solver.solve() != piqp.PIQP_SOLVED:
        return None
    return sense * solver.result.info.primal_obj + lp.offset_


RIVALS = {"PIQP": "piqp", "HiPO": "highspy_extras"}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=["netlib", "growth", "threads", "rivals", "cluster"])
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--seconds", type=float, default=120, help="for each rival")
    asked = parser.parse_args()
    if asked.part == "netlib" and len(asked.paths) != 1:
        parser.error("netlib needs one folder")
    {
        "netlib": lambda: netlib(asked.paths[0]),
        "growth": growth,
        "threads": lambda: threads(asked.paths),
        "rivals": lambda: rivals(asked.paths, asked.seconds),
        "cluster": cluster,
    }[asked.part]()


if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1] in RIVALS:
        rival(*sys.argv[1:])
    else:
        main()
