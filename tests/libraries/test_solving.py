"""`solve` on SCIP and Gurobi, and its .sol file as their start."""

import pytest

from block_mips import INF, bin_packing, mip
from decomp_framework import InputError
from decomp_framework.toolkit.files import write_matrix
from decomp_framework.toolkit.models import OBJECTIVE, Product, SpecialParts
from decomp_solve import solve
from solve.models import assert_optimal, two_stage

PACKING = bin_packing([34, 35, 36, 37, 38], 100, 4)


@pytest.fixture(params=["scip", "gurobi"])
def backend(request):
    pytest.importorskip({"scip": "pyscipopt", "gurobi": "gurobipy"}[request.param])
    return request.param


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("recourse", ["continuous", "integer"])
def test_benders_uses_lazy_rows(backend, recourse, seed):
    found, options = two_stage(seed, master="binary", recourse=recourse), {"benders-master": "lazy"}
    answer = solve(found.matrix, found, strategies="benders", backend=backend, options=options)
    assert_optimal(answer, found.matrix.model)


def test_solve_takes_what_the_back_end_takes(backend):
    special = SpecialParts(products={OBJECTIVE: [Product(0, 0, 1.0)]})
    matrix = mip([[1]], [-3], -INF, 9, INF, integer=False, special=special)
    assert solve(matrix, backend=backend).objective == pytest.approx(-2.25, abs=1e-3)


def test_a_licence_s_limit_is_one_clear_error():
    pytest.importorskip("gurobipy")
    try:
        answer = solve(mip([[1] * 2100], [1] * 2100, 1, INF, 1), backend="gurobi")
    except InputError as error:
        assert "licence" in str(error)
    else:
        assert answer.objective == 1


@pytest.fixture
def files(tmp_path):
    write_matrix(PACKING.matrix, tmp_path / "bins.mps")
    (answer := solve(PACKING.matrix, strategies="plain")).write(tmp_path / "ours.sol")
    return answer, *(str(tmp_path / name) for name in ("bins.mps", "ours.sol", "theirs.sol"))


def test_scip_loads_the_sol_file_and_its_own_is_a_start(files):
    answer, model, ours, theirs = files
    scip = pytest.importorskip("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(model)
    start = scip.readSolFile(ours)
    assert {column.name: start[column] for column in scip.getVars()} == answer.by_name()
    scip.optimize()
    scip.writeBestSol(theirs)
    assert solve(model, start=theirs, time_limit=0).objective == 3


def test_gurobi_loads_the_sol_file_and_its_own_is_a_start(files):
    answer, model, ours, theirs = files
    gurobi = pytest.importorskip("gurobipy").read(model)
    gurobi.read(ours)
    gurobi.update()
    assert {column.VarName: column.Start for column in gurobi.getVars()} == answer.by_name()
    gurobi.optimize()
    gurobi.write(theirs)
    assert solve(model, start=theirs, time_limit=0).objective == 3
