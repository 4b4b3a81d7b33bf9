"""The options of the LP reader."""

from decomp_framework import Option

NAMES = Option(
    "lp-names",
    "auto",
    "What ends a name in an LP file: also an operator (plain), or only a blank (spaced).",
    choices=("auto", "plain", "spaced"),
)
