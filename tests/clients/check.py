"""SCIP must load each .dec that decomp writes, and GCG must solve the model with it.

`run` starts this in the clients' environment, with the decomp command and a folder of models.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import pygcgopt
import pyscipopt

PUBLISHED_OPTIMA = {"gcg-TEST0055.lp": 11, "gcg-gap8_4.txt.lp.gz": 1117, "coin-block_milp.lp": -88}

# Two knapsacks that share the column z, with row names that a .dec cannot hold.
AWKWARD = """\
Maximize
 5 a + 4 b + 3 c + 7 d + 2 z
Subject To
 1st: 2 a + 3 b + z <= 9
 BLOCKED: a - b <= 1
 2nd-stage: c + 4 d + 2 z <= 11
 c - d <= 2
 MASTERCONSS: a + d <= 3
Bounds
 z <= 3
Generals
 a b c d z
End
"""
AWKWARD_BLOCKS = "0 0\n0 1\n1 2\n1 3\n"
SPECIAL = """\
Maximize
 3 x + 2 y + z + 4 b + [ -2 x^2 - 2 x * y ] / 2 + 5
Subject To
 plain: x + y + z <= 9
 switched: b = 1 -> 2 y + z <= 5
 ball: [ x^2 + y * z ] <= 4
Bounds
 x <= 5
 y <= 4
 2 <= z <= 6
Binaries
 b
Semi-continuous
 z
SOS
 pair: S1:: x:1 z:2
End
"""


def decomp(*words):
    done = subprocess.run([sys.argv[1], *map(str, words)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout) if "--json" in words else None


def loaded(client, *paths):
    solver = client.Model()
    solver.hideOutput()
    for path in paths:
        solver.readProblem(str(path))
    return solver


def optimum(solver):
    solver.optimize()
    assert solver.getStatus() == "optimal", solver.getStatus()
    return round(solver.getObjVal(), 4)


def hand_over(label, model, dec, expected):
    ours = decomp("check", model, dec, "--json")
    blocks, border = ours["blocks"], ours["row_blocks"].count(-1)
    scip, log = loaded(pyscipopt, model), dec.with_suffix(".log")
    scip.setLogfile(str(log))
    scip.readProblem(str(dec))
    scip.setLogfile(None)
    assert f"Decomposition with {blocks} blocks" in log.read_text(), log.read_text()
    assert f"Border has {border} constraints" in log.read_text(), log.read_text()

    gcg = loaded(pygcgopt, model, dec)
    gcg.setParam("detection/enabled", False)  # so that it has no decomposition but ours
    (theirs,) = gcg.listDecompositions()
    assert (theirs.getNBlocks(), theirs.getNMasterconss()) == (blocks, border)
    found = optimum(gcg)
    print(f"{label}: {blocks} blocks, {border} border rows; SCIP loads it, GCG finds {found:g}")
    assert found == expected, f"the optimum is {expected}"


def own_models(work):
    model, blocks = work / "awkward.lp", work / "awkward.block"
    model.write_text(AWKWARD)
    blocks.write_text(AWKWARD_BLOCKS)
    decomp("split", model, blocks, "-o", work / "split.lp", "-o", work / "split.dec")
    expected = optimum(loaded(pyscipopt, work / "split.lp"))
    hand_over("a split model", work / "split.lp", work / "split.dec", expected)
    decomp("run", model, "--start", blocks, "--threads", 1, "-o", work / "named.dec")
    hand_over("a renamed model", work / "named.renamed.mps", work / "named.dec", expected)

    (model := work / "special.lp").write_text(SPECIAL)
    copies = [work / "permuted.lp", work / "permuted.mps"]
    decomp("run", model, "--blocks", 1, "--threads", 1, *(f"-o{path}" for path in copies))
    optima = [optimum(loaded(pyscipopt, path)) for path in (model, *copies)]
    print(f"SOS, indicator and quadratic rows: SCIP finds {optima} for the original, .lp and .mps")
    assert len(set(optima)) == 1


def public_models(work, folder):
    for name, expected in PUBLISHED_OPTIMA.items():
        if not (model := folder / name).exists():
            print(f"{name}: skipped, since it is not in {folder}")
            continue
        dec = work / f"{name}.dec"
        decomp("run", model, "--form", "bordered", "--threads", 1, "-o", dec)
        renamed = dec.with_suffix(".renamed.mps")
        hand_over(name, renamed if renamed.exists() else model, dec, expected)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        own_models(Path(scratch))
        public_models(Path(scratch), Path(sys.argv[2]))
