"""Algorithms and compilation that plugins share. A library, not a plugin: any plugin may import it.

Promised are the modules that the manual lists, with the names in their `__all__`.
"""

from importlib import import_module

import_module("decomp_framework")  # it forwards the released names of modules that have moved
