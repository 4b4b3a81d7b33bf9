import sys

import pytest

from decomp_framework import Backend, InputError, registry
from decomp_toolkit.engines.extras import lacking


@pytest.mark.parametrize(("name", "package"), [("scip", "pyscipopt"), ("gurobi", "gurobipy")])
def test_a_back_end_without_its_package_names_the_extra(name, package, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(
        InputError, match=rf"{package} is not installed.*decomp-framework\[{name}\]"
    ):
        registry().get(Backend, name)


def test_a_package_may_be_too_old():
    assert lacking("numpy", "1.9", extra="any") is None
    assert "needs numpy 100 or later" in lacking("numpy", "100", extra="any")
