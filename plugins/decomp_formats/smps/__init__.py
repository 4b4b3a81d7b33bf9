"""Two-stage stochastic programs in SMPS, read as their deterministic equivalent."""
