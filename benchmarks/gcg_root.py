"""GCG's root bound and time with its own decomposition and with ours.

    python benchmarks/gcg_root.py FOLDER --gcg-python .venv-gcg/bin/python

FOLDER holds MIPLIB models as NAME.mps.gz. PyGCGOpt pins its own PySCIPOpt, so it lives in another
environment, whose Python runs this file again for each solve.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MODELS = "aflow30a egout fiber gt2 noswot opt1217 p0548 pp08a pp08aCUTS set1ch vpm2"
MEASURES = ("useful_white", "white")


def solve_root(model: str, seconds: str, decomposition: str = "") -> None:
    import pygcgopt
    from pyscipopt import SCIP_PARAMSETTING

    gcg = pygcgopt.Model()
    gcg.hideOutput()
    gcg.readProblem(model)
    # Without cuts, heuristics and presolving, the bound is the decomposition's alone.
    gcg.setHeuristics(SCIP_PARAMSETTING.OFF)
    gcg.setGCGSeparating(SCIP_PARAMSETTING.OFF)
    settings = {"presolving/maxrounds": 0, "limits/nodes": 1, "timing/clocktype": 1}
    for name, value in {**settings, "limits/time": float(seconds)}.items():
        gcg.setParam(name, value)
    if decomposition:
        gcg.readProblem(decomposition)
    began = time.process_time()
    gcg.optimize()
    seconds_used, bound = time.process_time() - began, gcg.getDualbound()
    print("\n" + json.dumps([bound, seconds_used, gcg.getStatus()]), flush=True)


def cell(arguments: argparse.Namespace, model: Path, *decomposition: Path) -> str:
    command = [arguments.gcg_python, __file__, "root", model, arguments.seconds, *decomposition]
    try:
        run = subprocess.run(
            list(map(str, command)), capture_output=True, text=True, timeout=20 * arguments.seconds
        )
        bound, seconds, status = json.loads(run.stdout.splitlines()[-1])
    except subprocess.TimeoutExpired:
        return "none | limit"
    except (IndexError, ValueError):
        return "none | crashed"
    shown = f"{bound:,.7g}" if abs(bound) < 1e19 else "none"
    return f"{shown} | " + ("limit" if status == "timelimit" else f"{seconds:.1f}")


def relaxation(model: Path) -> float:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solve_relaxation", True)
    highs.readModel(str(model))
    highs.run()
    return float(highs.getObjectiveValue())


def main() -> None:
    from decomp_framework import decompose

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--gcg-python", required=True)
    parser.add_argument("--seconds", type=float, default=20, help="CPU seconds for each solve")
    parser.add_argument("--models", nargs="+", default=MODELS.split())
    arguments = parser.parse_args()
    ours = "".join(f" {measure}: blocks | bound | s |" for measure in MEASURES)
    print(f"| Model | LP bound | GCG's own: bound | s |{ours}")
    print("|---" + "|--:" * (3 + 3 * len(MEASURES)) + "|")
    for name in arguments.models:
        model = arguments.folder / f"{name}.mps.gz"
        cells = [name, f"{relaxation(model):,.7g}", cell(arguments, model)]
        for measure in MEASURES:
            with tempfile.TemporaryDirectory() as folder:
                result, path = decompose(model, measure=measure, threads=1), Path(folder, "our.dec")
                result.write(path)
                renamed = path.with_suffix(".renamed.mps")
                solved = cell(arguments, renamed if renamed.exists() else model, path)
            cells.append(f"{result.decomposition.blocks} | {solved}")
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    solve_root(*sys.argv[2:]) if sys.argv[1:2] == ["root"] else main()
