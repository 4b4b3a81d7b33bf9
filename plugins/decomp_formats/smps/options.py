"""The options of the SMPS reader."""

from ..input.options import limit

MAX_EXPANSION = limit(
    "max-expansion", 200e6, "The most nonzeros, rows and columns in all that an SMPS expands to"
)
