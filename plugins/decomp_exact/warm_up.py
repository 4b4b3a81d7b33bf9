"""One round of the branch and bound, which is slow to compile."""

import numpy as np

from decomp_framework import Context, make_problem


def warm_tree() -> None:
    from .prover.branching import BY_LINE
    from .prover.search import BorderSearch
    from .prover.state import instance_of

    BorderSearch(instance_of(make_problem(np.eye(2), 2), 2), 0, BY_LINE, Context()).run_round()
