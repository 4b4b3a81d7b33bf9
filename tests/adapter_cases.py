"""What the tests of the adapters share."""

import io
import runpy
import signal
from contextlib import contextmanager, redirect_stderr
from dataclasses import replace

import numpy as np

from decomp_framework import Matrix
from decomp_toolkit.testing.small_models import market_split
from formats.libraries import Case, case
from support import ROOT

PLAIN = {"strategies": "plain"}


def _case_of(model):
    dense = model.coefficients.toarray()
    matrix = Matrix(dense, model=model)
    return Case(matrix, dense, matrix.model)


def small_mip(seed):
    """With plain names. Some seeds maximise."""
    return _case_of(case(seed).matrix.model)


def small_lp(seed):
    """Its duals are unique, as its numbers are random, and some are not 0."""
    random, model = np.random.default_rng(seed), small_mip(seed).model
    dense = random.normal(size=model.shape)
    columns = model.shape[1]
    changes = {
        "objective": random.normal(size=columns),
        "row_lower": np.array([-0.5, -np.inf, 0.25, -np.inf]),
        "row_upper": np.array([np.inf, 0.5, 0.25, 1]),
        "column_lower": np.full(columns, -3.0),
        "column_upper": np.full(columns, 4.0),
        "integer": np.zeros(columns, bool),
    }
    return _case_of(replace(model, **changes, maximize=bool(seed % 2), coefficients=dense))


def endless():
    """A MIP that no solver ends, its optimal point of value 0, and a poor one of value 1000."""
    model, planted = market_split()
    return _case_of(model), planted.tolist(), [0] * (len(planted) - 1) + [1]


@contextmanager
def interrupting():
    """Presses Ctrl-C when the progress lines first show a solution."""

    class Screen(io.StringIO):
        def write(self, text):
            if "(solution)" in text and "(solution)" not in self.getvalue():
                signal.raise_signal(signal.SIGINT)
            return super().write(text)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with redirect_stderr(Screen()):
            yield
    finally:
        signal.signal(signal.SIGINT, before)


def run_example(name, capsys):
    runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")
    return capsys.readouterr().out
