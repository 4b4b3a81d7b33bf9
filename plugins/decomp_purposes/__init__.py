"""The released name of `decomp_dantzig_wolfe` begins so. The kernel forwards it."""

from importlib import import_module

import_module("decomp_framework")
