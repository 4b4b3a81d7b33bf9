"""SCIP as the LP and MIP back end. Needs the extra `scip`."""
