"""A tiny run that reaches both compiled pricers."""

import numpy as np

from decomp_framework import decompose


def warm_pricers() -> None:
    path, options = np.eye(4) + np.eye(4, k=1), {"pricer": "local,mincut"}
    decompose(path, 2, method="colgen", refine="none", options=options)
