"""Moved to `toolkit.clock`."""

from ..toolkit.clock import now as now
