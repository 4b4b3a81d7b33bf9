"""The specifications of the hooks, under the short name by which plugins know them."""

from .extend.hooks import INTERFACE_VERSION as INTERFACE_VERSION
from .extend.hooks import decomp_commands as decomp_commands
from .extend.hooks import decomp_components as decomp_components
from .extend.hooks import decomp_derived_components as decomp_derived_components
from .extend.hooks import decomp_warm_ups as decomp_warm_ups
from .extend.hooks import hookimpl as hookimpl
from .extend.hooks import hookspec as hookspec
