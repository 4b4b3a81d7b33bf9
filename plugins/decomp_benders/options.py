"""The options of the strategy."""

from decomp_framework import Option

SEARCH = Option(
    "benders-master",
    "auto",
    "How an integer master is solved: in decomp's tree, repeated, or with lazy rows.",
    choices=("auto", "tree", "repeated", "lazy"),
)
SCHEDULER = Option("scheduler", "", "The address of a Dask scheduler, for the subproblems.")
