"""Reading a JSON file of ours or of a solver."""

from __future__ import annotations

import json
from typing import Any

from decomp_framework import Source


def read_json(source: Source) -> dict[str, Any]:
    """The file's one object."""
    try:
        data = json.loads(source.text)
    except (ValueError, RecursionError) as error:
        raise source.error(None, f"it is not JSON: {error}") from None
    if not isinstance(data, dict):
        raise source.error(None, "it holds no solution")
    return data
