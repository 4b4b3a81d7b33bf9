"""A pricer from another distribution, written with promised names alone."""

import json
import os

import numpy as np
import scipy.io
import scipy.sparse as sp

from support import decomp, install_plugin

PLUGIN = """
import numpy as np
import scipy.sparse as sp

from decomp_colgen import Priced, Pricer
from decomp_framework import Model, hookimpl
from decomp_toolkit.structure.lines import line_graph, links


class ArrayProgram(Pricer):
    name = "arrays"

    def price(self, pricing, context):
        matrix, load = pricing.problem.matrix, pricing.problem.load
        graph, lines = line_graph(matrix), len(pricing.gains)
        one, other = links(graph, np.ones(len(graph.neighbours))).nonzero()
        unit, is_row = np.eye(lines), np.arange(lines) < matrix.rows
        # The columns say which lines are inside, and then which are neighbours.
        touching = np.hstack([unit[one] - unit[other], -unit[other]])
        sizes = np.hstack([[is_row, ~is_row], np.zeros((2, lines))])
        allowed = np.isfinite(pricing.penalties)
        model = Model(
            np.r_[pricing.gains, -np.where(allowed, pricing.penalties, 0)],
            np.r_[np.full(len(one), -np.inf), load.min_rows, load.min_columns],
            np.r_[np.zeros(len(one)), load.max_rows, load.max_columns],
            np.zeros(2 * lines),
            np.r_[np.ones(lines), allowed],
            np.ones(2 * lines, bool),
            maximize=True,
            coefficients=sp.csr_array(np.vstack([touching, sizes])),
        )
        best = context.backend().load(model, precise=True, repeated=True).solve(context.remaining)
        return Priced([best.values[:lines] > 0.5], best.bound)


@hookimpl
def decomp_components():
    return [ArrayProgram()]
"""


def test_an_installed_pricer_proves_the_bound_alone(tmp_path):
    install_plugin(tmp_path, "arrays", "array_pricer", PLUGIN)
    scipy.io.mmwrite(path := tmp_path / "path.mtx", sp.coo_array(np.eye(4) + np.eye(4, k=1)))
    words = "--blocks=2", "--method=colgen", "--option=pricer=arrays", "--json"
    run = decomp("run", path, *words, env={**os.environ, "PYTHONPATH": str(tmp_path)})
    answer = json.loads(run.stdout)
    # A path is connected, and falls in two without its middle line.
    assert (answer["status"], answer["lower_bound"], answer["border_size"]) == ("optimal", 1, 1)
    assert answer["details"]["converged"]
    assert answer["details"]["pricers"]["arrays"]["rounds"] == answer["details"]["rounds"] > 0
