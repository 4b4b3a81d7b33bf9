"""Calls of the compiled functions, in groups that several processes can compile side by side."""

from __future__ import annotations

from itertools import islice

import numpy as np
import scipy.sparse as sp

from decomp_framework import Model


def warm_ordering() -> None:
    from .factoring.ordering import fill_reducing_order

    fill_reducing_order(sp.csr_array(np.ones((2, 2))), 2, np.inf)


def warm_arithmetic() -> None:
    """On a factor without columns, so as not to wait for the analysis to compile."""
    from .factoring.numeric import Numbers, eliminate, solve_lower, solve_upper
    from .factoring.symbolic import Layout, Updates

    indices, values = np.zeros(0, np.int32), np.zeros(0)
    layout = Layout(0, 0, 0, indices, indices, indices, indices, indices)
    numbers = Numbers(values, values, values, values, indices, indices)
    eliminate(layout, Updates(indices, indices, indices, indices, indices), numbers, 1.0)
    solve_lower(layout, numbers, indices, values, values)
    solve_upper(layout, numbers, indices, values, values)


def warm_method() -> None:
    from .cuts import cut_by_levels, cut_by_subtrees
    from .factoring.analysis import Analysis
    from .factoring.splitting import Splitting
    from .method.iteration import Method
    from .method.part import Aim, Steps
    from .method.standard_form import StandardForm
    from .method.system import System
    from .method.workers import on_threads
    from .threads import Threads

    ones, side = np.ones(2), np.ones(1)
    model = Model(ones, side, np.inf * side, 0 * ones, ones, ones < 0, coefficients=[ones])
    form, threads = StandardForm(model), Threads(1)
    splitting = Splitting(form.matrix, cut_by_levels(form.matrix, 2), threads.map)
    cut_by_subtrees(Analysis(form.matrix, form.kinds.nodes), 2)
    system = System(form, splitting, form.units, on_threads(threads))
    list(islice(Method(system, splitting.cost(1)).iterates(), 2))
    system.solve(Aim(1.0, trial=Steps(1.0, 1.0)))


WARM_UPS = warm_arithmetic, warm_ordering, warm_method
