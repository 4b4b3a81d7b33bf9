"""The released name of `decomp_dantzig_wolfe` begins so. The kernel forwards it."""

import decomp_framework  # noqa: F401
