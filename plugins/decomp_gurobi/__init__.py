"""Gurobi as the LP and MIP back end. Needs the extra `gurobi`."""
