"""Libraries that come only with one of the distribution's extras."""

from __future__ import annotations

import re
from importlib.util import find_spec

__all__ = ["lacking"]


def lacking(package: str, oldest: str, extra: str) -> str | None:
    """For `Component.unavailable`: why `package` cannot be used and what to install, or None."""
    remedy = f"run pip install 'decomp-framework[{extra}]'"
    if find_spec(package) is None:
        return f"the package {package} is not installed; {remedy}"
    from importlib.metadata import PackageNotFoundError, version

    try:
        installed = version(package)
    except PackageNotFoundError:
        return None  # a build that was put on the path by hand
    if _numbers(installed) < _numbers(oldest):
        return f"it needs {package} {oldest} or later, not {installed}; {remedy}"
    return None


def _numbers(version: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", version)]
