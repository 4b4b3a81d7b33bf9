"""The constants that `useful_white` shares with the compiled loops that estimate it."""

AREA_POWER = 3
"""How much more a small border counts than the other factors."""
FULL_SIZE = 10
"""A piece of fewer lines is no subproblem worth a solver's call, and counts only in part."""
