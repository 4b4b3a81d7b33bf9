"""What do power and CO2 cost as the cap on emissions tightens? All data are synthetic."""

import logging

import numpy as np
import pandas as pd
import pypsa

from decomp_solve import solve_pypsa

HOURS_A_YEAR = 8760


def build_network(days=7):
    """One bus with coal and gas plants, and the option to build wind farms."""
    network = pypsa.Network()
    network.set_snapshots(pd.date_range("2030-01-01", periods=8 * days, freq="3h"))
    steps, random = len(network.snapshots), np.random.default_rng(0)
    network.snapshot_weightings[["objective", "generators"]] = HOURS_A_YEAR / steps
    network.add("Carrier", ["AC", "coal", "gas", "wind"], co2_emissions=[0, 0.9, 0.4, 0])  # t/MWh
    network.add("Bus", "town", carrier="AC")
    network.add("Load", "demand", bus="town", p_set=random.uniform(600, 1000, steps))
    network.add("Generator", "coal", bus="town", carrier="coal", p_nom=700, marginal_cost=30)
    network.add("Generator", "gas", bus="town", carrier="gas", p_nom=1000, marginal_cost=70)
    network.add(
        "Generator",
        "wind",
        bus="town",
        carrier="wind",
        p_nom_extendable=True,
        capital_cost=190_000,
        p_max_pu=random.uniform(0, 0.8, steps),
    )
    network.add("GlobalConstraint", "co2", carrier_attribute="co2_emissions", sense="<=")
    network.global_constraints["constant"] = 3e6  # t a year
    return network


def main():
    network, answer = build_network(), None
    for cap in (3e6, 2e6, 1e6):
        network.global_constraints.loc["co2", "constant"] = cap
        answer = solve_pypsa(network, include_objective_constant=False, start=answer, time_limit=60)
        print(
            f"{cap / 1e6:.0f} Mt: {network.generators.p_nom_opt['wind']:.0f} MW of wind, "
            f"power at {network.buses_t.marginal_price['town'].mean():.2f} €/MWh, "
            f"CO2 at {-network.global_constraints.mu['co2']:.2f} €/t"
        )


if __name__ == "__main__":
    logging.basicConfig(level=logging.WARNING)
    main()
