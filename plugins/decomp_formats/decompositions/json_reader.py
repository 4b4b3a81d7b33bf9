"""Reads decomp's own result."""

from __future__ import annotations

import json

from decomp_framework import (
    InputError,
    Matrix,
    Result,
    Source,
)


def read_json(source: Source, matrix: Matrix) -> Result:
    text = source.text
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"this is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise source.error(None, "the JSON nests too deeply or has too long a number") from None
    if not isinstance(data, dict):
        raise source.error(None, "this is not a decomp result")
    for key in ("details", "measures"):
        if not isinstance(data.get(key, {}), dict):
            raise source.error(None, f"this is not a decomp result: its {key} have no names")
    try:
        result = Result.from_dict(data, matrix)
    except InputError as error:
        raise source.error(None, str(error)) from None
    if found := result.decomposition:
        source.check_shape(found.blocks, found.blocks)
    return result
