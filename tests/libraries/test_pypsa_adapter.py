"""`solve_pypsa`, against PyPSA's own solve."""

import runpy

import numpy as np
import pytest
from pytest import approx

from adapter_cases import PLAIN
from decomp_framework import DecompWarning, InputError
from decomp_solve import solve_linopy, solve_pypsa
from formats.libraries import library
from support import ROOT

pypsa, pd = map(library, ("pypsa", "pandas"))
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")
PRICES, STUDY = (
    runpy.run_path(str(ROOT / "examples" / f"pypsa_{name}.py")) for name in ("prices", "scenarios")
)


def capped(cap=2e6, scenarios=0):
    """Its snapshots have unequal weights. Its random numbers make the prices unique."""
    network, random = PRICES["build_network"](days=2), np.random.default_rng(1)
    network.snapshot_weightings["objective"] *= random.uniform(0.5, 1.5, len(network.snapshots))
    network.global_constraints["constant"] = cap
    if scenarios:
        network.set_scenarios({f"year {at}": 1 / scenarios for at in range(scenarios)})
        for scenario in network.scenarios:
            network.generators_t.p_max_pu[scenario, "wind"] *= random.uniform(0.6, 1.2, 16)
    return network


def by_pypsa(network, **keywords):
    network.optimize(log_to_console=False, **keywords)
    return network


def assert_agree(ours, theirs):
    assert ours.objective == approx(theirs.objective)
    assert ours.generators.p_nom_opt.tolist() == approx(theirs.generators.p_nom_opt.tolist(), 1e-4)
    for table in (lambda n: n.buses_t.marginal_price, lambda n: n.generators_t.p):
        pd.testing.assert_frame_equal(table(ours), table(theirs), rtol=1e-4, atol=1e-2)
    co2 = np.atleast_1d(theirs.model.constraints["GlobalConstraint-co2"].dual)
    assert ours.global_constraints.mu.tolist() == approx(co2.tolist(), rel=1e-4)
    assert co2.min() < -1


@pytest.mark.parametrize(
    ("scenarios", "keywords"),
    [(0, {}), (3, {}), (3, {"strategies": "benders"})],
    ids=["one year", "scenarios", "benders"],
)
def test_prices_agree_with_pypsas_after_an_earlier_solve(scenarios, keywords):
    ours = by_pypsa(capped(5e6, scenarios))
    ours.global_constraints["constant"] = 2e6
    answer = solve_pypsa(ours, **keywords)
    assert answer.status == "optimal"
    assert_agree(ours, by_pypsa(capped(2e6, scenarios)))


def test_pypsas_own_keywords():
    def limit_coal(network, snapshots):
        coal = network.model["Generator-p"].sel(name="coal", snapshot=snapshots[:4])
        network.model.add_constraints(coal <= 50, name="coal")

    ours, theirs = capped(9e5), capped(9e5)
    keywords = {"snapshots": ours.snapshots[:12], "extra_functionality": limit_coal}
    keywords |= {"assign_all_duals": True, "solver_options": {"threads": 1, "presolve": "off"}}
    solve_pypsa(ours, **keywords, solver_name="highs", log_to_console=False, **PLAIN)
    assert_agree(ours, by_pypsa(theirs, **keywords | {"solver_options": {}}))
    pd.testing.assert_frame_equal(ours.generators_t.mu_upper, theirs.generators_t.mu_upper)


@pytest.mark.parametrize("index", ["multiindex", "flat"])
def test_investment_periods(index):
    ours, theirs = capped(4e6), capped(4e6)
    for network in (ours, theirs):
        network.investment_periods = [2030, 2040]
    by_pypsa(theirs, multi_investment_periods=True)
    if index == "flat" and not hasattr(pypsa.options, "optimization"):
        pytest.skip("this PyPSA has only one kind of index")
    flat = ("optimization.model_snapshot_index", "flat") if index == "flat" else ()
    with pypsa.option_context(*flat):
        solve_pypsa(ours, multi_investment_periods=True, **PLAIN)
        assert ours.objective == approx(theirs.objective)
        assert ours.buses_t.marginal_price.sum().sum() == approx(
            theirs.buses_t.marginal_price.sum().sum()
        )
        solve_pypsa(ours, create_model=False, duals=False, **PLAIN)
    assert ours.buses_t.marginal_price.isna().all().all()


def test_old_prices_go_and_those_of_other_snapshots_stay():
    network = by_pypsa(capped(), assign_all_duals=True)
    before = network.buses_t.marginal_price.town.tolist()
    solve_pypsa(network, snapshots=network.snapshots[:4], duals=False, **PLAIN)
    prices = network.buses_t.marginal_price.town
    assert prices[:4].isna().all() and prices[4:].tolist() == before[4:]
    assert network.generators_t.mu_upper[:4].isna().all().all()
    assert network.global_constraints.mu.isna().all()
    assert network.generators_t.p.sum(axis=1).tolist() == approx(network.loads_t.p.demand.tolist())


def test_without_a_solution_no_old_result_stays_and_the_next_solve_is_right():
    network = by_pypsa(capped())
    network.global_constraints["constant"] = -1.0
    with pytest.warns(DecompWarning, match="no solution.*infeasible"):
        assert solve_pypsa(network, **PLAIN).status == "infeasible"
    results = network.generators_t.p, network.buses_t.marginal_price, network.generators.p_nom_opt
    for table in (*results, network.global_constraints.mu, network.objective):
        assert np.isnan(np.array(table, float)).all()
    assert network.model.status == "warning"
    network.global_constraints["constant"] = 2e6
    solve_pypsa(network, **PLAIN)
    assert_agree(network, by_pypsa(capped()))


def test_unit_commitment_has_the_prices_of_its_fixed_schedule():
    network = pypsa.Network(snapshots=range(2))
    network.add("Bus", "town")
    network.add("Load", "demand", bus="town", p_set=[20, 80])
    network.add("Generator", "peak", bus="town", p_nom=100, marginal_cost=50)
    base = {"p_nom": 100, "marginal_cost": 10, "p_min_pu": 0.5, "committable": True}
    network.add("Generator", "base", bus="town", **base)
    solve_pypsa(network, **PLAIN)
    assert network.generators_t.status.base.tolist() == [0, 1]
    assert network.buses_t.marginal_price.town.tolist() == approx([50, 10])


@pytest.mark.parametrize("duals", [True, False])
def test_pypsas_steps_around_solve_linopy_keep_no_old_prices(duals, recwarn):
    network = by_pypsa(capped(5e6))
    network.global_constraints["constant"] = 2e6
    solve_linopy(network.optimize.create_model(), duals=duals, **PLAIN)
    network.optimize.assign_solution()
    network.optimize.assign_duals()
    network.optimize.post_processing()
    if duals:
        assert_agree(network, by_pypsa(capped()))
    else:
        assert "prices will be 0" in str(recwarn.pop(DecompWarning).message)
        assert not network.buses_t.marginal_price.town.any()


def test_bad_input():
    network = capped()
    with pytest.raises(InputError, match=r"not a Network.*solve_pypsa"):
        solve_linopy(network)
    with pytest.raises(InputError, match="not a str"):
        solve_pypsa("network.nc")
    with pytest.raises(InputError, match="no model yet"):
        solve_pypsa(network, create_model=False)
    with pytest.raises(InputError, match="too late for snapshots"):
        solve_pypsa(network, create_model=False, snapshots=network.snapshots)


def test_the_study_of_scenarios_agrees_with_pypsa(capsys):
    STUDY["main"](2, 1)
    assert capsys.readouterr().out.endswith("The capacities agree.\n")


def test_the_study_of_prices_ends_at_pypsas_co2_price(capsys):
    PRICES["main"]()
    network = PRICES["build_network"]()
    network.global_constraints["constant"] = 1e6
    price = -by_pypsa(network).global_constraints.mu["co2"]
    assert capsys.readouterr().out.endswith(f"CO2 at {price:.2f} €/t\n")
