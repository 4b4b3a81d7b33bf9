"""What should two regions build, if the weather and the price of gas are uncertain?

    python pypsa_scenarios.py [SCENARIOS [DAYS]]

Capacities are chosen once, and each scenario has its own dispatch. So the capacities link blocks
that are otherwise independent, which suits Benders decomposition. All data are synthetic.
"""

import logging
import sys

import numpy as np
import pandas as pd
import pypsa

from decomp_solve import solve_pypsa

HOURS_A_STEP, HOURS_A_YEAR = 3, 8760
PEAK_DEMAND = {"north": 600, "south": 1000}  # MW
YEARLY_COST = {"wind": 110_000, "solar": 45_000, "gas": 50_000, "battery": 60_000}  # € per MW


def build_network(scenarios, days):
    """Wind in the north, sun and gas in the south, and a link between them."""
    network = pypsa.Network()
    steps = days * 24 // HOURS_A_STEP
    network.set_snapshots(pd.date_range("2030-01-01", periods=steps, freq=f"{HOURS_A_STEP}h"))
    network.snapshot_weightings["objective"] = HOURS_A_YEAR / steps
    network.snapshot_weightings["stores"] = HOURS_A_STEP
    daylight = np.sin((network.snapshots.hour.to_numpy() - 6) * np.pi / 12)

    def add_option(component, name, carrier, bus, **more):
        more |= {"capital_cost": YEARLY_COST[carrier], "p_nom_extendable": True}
        network.add(component, name, carrier=carrier, bus=bus, **more)

    network.add("Carrier", ["AC", "outage", *YEARLY_COST])
    for bus, peak in PEAK_DEMAND.items():
        network.add("Bus", bus, carrier="AC")
        network.add("Load", bus, bus=bus, p_set=peak * (0.8 + 0.2 * daylight))
        network.add(
            "Generator", f"outage {bus}", carrier="outage", bus=bus, p_nom=peak, marginal_cost=3000
        )
    add_option("Generator", "gas", "gas", "south")
    add_option("Generator", "wind", "wind", "north")
    add_option("Generator", "solar", "solar", "south")
    add_option(
        "StorageUnit",
        "battery",
        "battery",
        "south",
        max_hours=4,
        efficiency_store=0.9,
        cyclic_state_of_charge=True,
    )
    network.add(
        "Link",
        "link",
        carrier="AC",
        bus0="north",
        bus1="south",
        p_min_pu=-1,
        p_nom_extendable=True,
        capital_cost=20_000,
    )

    network.set_scenarios({f"year {number}": 1 / scenarios for number in range(scenarios)})
    random = np.random.default_rng(0)
    for scenario in network.scenarios:
        gusts = np.convolve(random.normal(size=steps + 7), np.ones(8) / 8, "valid")
        clearness = np.repeat(random.uniform(0.3, 0.9, days), steps // days)
        network.generators_t.p_max_pu[scenario, "wind"] = np.clip(0.35 + 0.7 * gusts, 0, 1)
        network.generators_t.p_max_pu[scenario, "solar"] = clearness * daylight.clip(0).round(6)
        network.generators.loc[(scenario, "gas"), "marginal_cost"] = random.uniform(60, 180)
    return network


def capacities(network):
    """In MW. They are the same in each scenario."""
    parts = pd.concat([network.generators, network.storage_units, network.links])
    return parts.query("p_nom_extendable").p_nom_opt.xs(network.scenarios[0])


def main(scenarios=12, days=28):
    ours, theirs = build_network(scenarios, days), build_network(scenarios, days)
    print(solve_pypsa(ours, include_objective_constant=False).message)
    theirs.optimize(solver_name="highs", include_objective_constant=False, log_to_console=False)

    table = pd.DataFrame({"decomp": capacities(ours), "PyPSA": capacities(theirs)})
    print(table.round(1))
    print(f"€ a year: {ours.objective:,.0f} by decomp, {theirs.objective:,.0f} by PyPSA")
    # Near the optimum, capacities can shift a little at almost no cost.
    agrees = np.allclose(table["decomp"], table["PyPSA"], rtol=0.01, atol=1)
    print("The capacities agree." if agrees else "The capacities differ.")


if __name__ == "__main__":
    logging.basicConfig(level=logging.WARNING)
    main(*map(int, sys.argv[1:]))
