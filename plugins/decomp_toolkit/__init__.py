"""Algorithms and compilation that plugins share. A library, not a plugin: any plugin may import it.

Promised are the modules that the manual lists, with the names in their `__all__`.
"""

import decomp_framework  # noqa: F401 (it forwards the released names of modules that have moved)
