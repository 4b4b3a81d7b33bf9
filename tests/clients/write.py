"""Writes decomp's files into this folder, and the jobs that `check` gives to the solvers."""

import json
import lzma
import math
import random
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import pyomo.environ as pyo

from decomp_framework import DecompWarning, Matrix, Settings, read_matrix
from decomp_framework.toolkit.files import write_matrix, write_result
from decomp_generate.families import planted_model
from formats import handover_samples as samples
from formats import two_stage
from formats.handover_samples import depots
from formats.samples import result_for
from support import invoke

EVERYONE = ("CPLEX", "Gurobi", "HiGHS", "SCIP")
# GCG 3.6 loads this one, and segfaults in pricing after it has branched. decomp's note warns of it.
KNOWN_CRASHES = {("GCG", "unbounded-1")}
NAME_PARTS = [*"ab1.e-+:<=[](),$*'\"&\\/ #;ü", "BLOCK", "end", "inf", "RHS", "x_long_name"]


def typed(commands):
    """A job from the commands that end a run."""
    head, *lines = (line.strip() for line in commands.splitlines())
    return [head.split()[-1].removesuffix(":"), *lines]


def with_model(job, path):
    """The same job with another file of the model."""
    first = next(line for line in job if line.startswith("read "))
    return [f"read {path}" if line == first else line for line in job]


def handed(result, name, *suffixes, models=()):
    """The jobs for a run with these outputs: as it says to, and with each of its `models`."""
    copies = [f"{name}.permuted{suffix}" for suffix in models]
    jobs = [*map(typed, write_result(result, [*(name + end for end in suffixes), *copies]))]
    jobs += [with_model(job, copy) for job in jobs for copy in copies]
    return jobs + [["SCIP", *job[1:]] for job in jobs if job[0] == "GCG"]


def decomp(*words):
    done = invoke(*words)
    assert done.exit_code == 0, done.output
    return [typed(f"To solve{rest}".strip()) for rest in done.stdout.split("To solve")[1:]]


def saved(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def known(value):
    """A reference job for an optimum that is known."""
    text = f"Minimize\n obj: x\nSubject To\n c: x >= {value}\nBounds\n x free\nEnd\n"
    return ["HiGHS", f"read {saved(f'{value}.lp', text)}"]


def statements():
    for kind, (text, optimum) in samples.STATEMENTS.items():
        result = depots(saved(f"{kind}.lp", text))
        jobs = handed(result, f"{kind}-gcg", ".dec") + handed(result, f"{kind}-cplex", ".ann")
        jobs += handed(result, f"{kind}-all", ".dec", ".ann", models=(".lp", ".mps.gz"))
        result.write(*(copies := [f"{kind}-alone.lp", f"{kind}-alone.mps"]))
        readers = set(EVERYONE) - ({"HiGHS"} if kind.startswith(("indicator", "lazy")) else set())
        jobs += [[solver, f"read {copy}"] for solver in sorted(readers) for copy in copies]
        yield kind, known(optimum), jobs


def saved_in_other_ways():
    Path("packed.lp.xz").write_bytes(lzma.compress(samples.DEPOTS.encode()))
    Path("wide.lp").write_bytes(samples.DEPOTS.encode("utf-16"))
    write_matrix(read_matrix("wide.lp"), "own.mps")
    text = Path("own.mps").read_text()
    short = "\n".join(
        " " * line.startswith(" ") + " ".join(line.split()) for line in text.split("\n")
    )
    others = [saved("no suffix", text), saved("a b.mps", text), saved("short.mps", short)]
    for path in ("packed.lp.xz", "wide.lp", saved("lower.mps", text.lower()), *others):
        yield path, known(38), handed(depots(path), f"from {path}", ".dec", ".ann")


def beyond_gcg():
    for kind, text in (("sos", samples.WITH_SOS), ("quadratic", samples.QUADRATIC)):
        path = saved(f"{kind}.lp", text)
        yield kind, ["CPLEX", f"read {path}"], handed(depots(path), kind, ".dec", models=[".mps"])
    path = saved("unbounded.lp", samples.UNBOUNDED_INDICATOR)
    jobs = handed(depots(path), "unbounded", ".dec", models=[".mps"])
    yield "indicator without a big M", ["CPLEX", f"read {path}"], jobs


def semi_integer():
    text = samples.STATEMENTS["semi-continuous"][0].replace("3 <= t", "0.5 <= t")
    path = saved("semi.lp", text.replace(">= 5", ">= 5.5").replace("End", "Generals\n t\nEnd"))
    depots(path).write("semi-alone.mps", "semi-alone.lp")
    jobs = [[solver, "read semi-alone.lp"] for solver in EVERYONE]
    jobs += [[solver, "read semi-alone.mps"] for solver in EVERYONE if solver != "HiGHS"]
    yield "semi-integer", ["CPLEX", f"read {path}"], jobs + handed(depots(path), "semi", ".dec")


def without_master():
    text = "Minimize\n obj: a + 3 b + 2 c\nSubject To\n r: a + b >= 2\n s: c >= 1.5\nEnd\n"
    result = result_for(read_matrix(path := saved("apart.lp", text)), [0, 1], [0, 0, 1])
    yield "no master column", known(5), handed(replace(result, source=path), "apart", ".ann")


def live_pyomo():
    m, sites, cases = pyo.ConcreteModel(), range(2), ("dry year", "wet")
    m.ship = pyo.Var(cases, sites, within=pyo.NonNegativeReals)
    m.build = pyo.Var(sites, within=pyo.Binary)
    m.need = pyo.Constraint(cases, rule=lambda m, c: (len(c), sum(m.ship[c, :]), 20))
    m.room = pyo.Constraint(cases, sites, rule=lambda m, c, s: m.ship[c, s] <= 5 * m.build[s])
    m.cost = pyo.Objective(
        expr=7 * sum(m.build[:]) + sum(x * (1 + s) for (_, s), x in m.ship.items()) + 1
    )
    m.write("pyomo.lp", io_options={"symbolic_solver_labels": True})
    result = result_for(read_matrix(m), [0, 1, 0, 0, 1, 1], [0, 0, 1, 1, -1, -1])
    result.write("later.lp")
    (job,) = handed(result, "live", ".ann")
    jobs = [job, with_model(job, "pyomo.lp"), with_model(job, "later.lp")]
    yield "a live Pyomo model", ["HiGHS", "read pyomo.lp"], jobs + handed(result, "own", ".dec")


def random_models(count):
    kinds = {
        "bounded": (".dec", {}),
        "unbounded": (".dec", {"bounded": False}),
        "two-stage": (".ann", {"linked_by_rows": False}),
    }
    for kind, (suffix, keywords) in kinds.items():
        for seed in range(count):
            result, name = samples.switched(seed, **keywords), f"{kind}-{seed}"
            write_matrix(result.decomposition.matrix, f"{name}.mps")
            jobs = handed(result, name, suffix)
            jobs = [job for job in jobs if (job[0], name) not in KNOWN_CRASHES]
            yield name, ["SCIP", f"read {name}.mps"], jobs


def random_names(count):
    old, rng = read_matrix(saved("names.lp", samples.DEPOTS)), random.Random(0)
    for number in range(count):
        rows, columns = (
            ["".join(rng.choices(NAME_PARTS, k=rng.randint(1, 3))) for _ in range(size)]
            for size in old.shape
        )
        matrix = Matrix(old.csr, row_names=rows, column_names=columns, model=old.model)
        write_matrix(matrix, path := f"names-{number}.mps")
        jobs = handed(
            depots(path), f"names-{number}", ".dec", ".ann", models=[".lp"] * (number % 2)
        )
        yield f"names-{number}", known(38), jobs


def two_stage_models(count):
    for seed in range(4 * count):
        commands, value, is_doubted = two_stage.handed_to_scip(
            two_stage.sites(seed), f"sites-{seed}"
        )
        if not is_doubted:
            yield f"Benders on sites-{seed}", known(value), [typed(commands)]
    # The files of a run for both solvers share one copy.
    result = two_stage.sites(
        0, master="binary", master_row="none", recourse="complete", maximize=True
    )
    _, value, _ = two_stage.handed_to_scip(result, "both")
    yield "Benders for both", known(value), handed(result, "both", ".dec", ".ann", models=[".lp"])


def whole_runs():
    for seed in range(3):
        path = f"stages-{seed}.mps"
        decomp("generate", "two-stage", "-k", 3 + seed, "--size", 8, "--seed", seed, "-o", path)
        outputs = ("-o", f"stages-{seed}.ann", "-o", f"stages-{seed}.dec")
        jobs = decomp("run", path, "--for", "benders", "--threads", 1, *outputs)
        assert [job[0] for job in jobs] == ["CPLEX", "SCIP"]
        yield f"Benders on {path}", ["HiGHS", f"read {path}"], jobs
    sites = planted_model("two-stage", 4, 8).matrix
    shipping = [[name.startswith("ship") for name in sites.column_names]]
    write_matrix(sites.with_rows(shipping, [-math.inf], [60], ["cap"]), path := "capped.mps")
    jobs = decomp("run", path, "--for", "benders", "-o", "capped.ann", "-o", "capped.dec")
    assert "budget_cap_3" in Path("capped.ann").read_text()
    yield "Benders with budgets", ["HiGHS", f"read {path}"], jobs
    for family in ("bin-packing", "assignment"):
        decomp("generate", family, "--size", 10, "-o", path := f"{family}.lp")
        jobs = decomp("run", path, "--threads", 1, "-o", f"{family}.dec")
        yield f"Dantzig-Wolfe on {path}", ["HiGHS", f"read {path}"], jobs
    whole = samples.DEPOTS.replace("Binaries", "Generals\n s t u v\nBinaries")
    result = replace(depots(saved("whole.lp", whole)), settings=Settings(purpose="dantzig-wolfe"))
    (job, _) = handed(result, "whole", ".dec")
    yield "implied bounds", known(38), [job, with_model(job, "whole.lp")]
    stored = saved("given.dec", "NBLOCKS 2 BLOCK 1 east east_p east_q BLOCK 2 west west_p west_q")
    for kind in ("range", "indicator"):
        text, optimum = samples.STATEMENTS[kind]
        outputs = ("-o", f"split-{kind}.lp", "-o", f"split-{kind}.dec")
        yield (
            f"split {kind}",
            known(optimum),
            decomp("split", saved("s.lp", text), stored, *outputs),
        )


def main(count=6):
    warnings.simplefilter("ignore", DecompWarning)
    kinds = statements, saved_in_other_ways, beyond_gcg, semi_integer, without_master, live_pyomo
    cases = [case for kind in kinds for case in kind()]
    cases += [*random_models(count), *random_names(count), *two_stage_models(count), *whole_runs()]
    assert all(jobs for _, _, jobs in cases), "a run ended without commands"
    keys = ("name", "reference", "jobs")
    Path("jobs.json").write_text(json.dumps([dict(zip(keys, case, strict=True)) for case in cases]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
