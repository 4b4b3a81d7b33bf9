"""The `dantzig-wolfe` strategy of `decomp solve`."""
