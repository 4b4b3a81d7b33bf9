"""Chooses a decomposition by what a solver will do with it."""
