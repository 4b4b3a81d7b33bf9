"""Bare pointers for compiled code that passes many arrays around."""

from typing import Any

from numba import types
from numba.extending import intrinsic

__all__ = ["as_pointers"]


def _bare_type(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        return types.CPointer(kind.dtype)
    if isinstance(kind, types.BaseNamedTuple):
        return types.BaseTuple.from_types(list(map(_bare_type, kind)), kind.instance_class)
    return kind


def _bare_value(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        return context.make_array(kind)(context, builder, value).data
    if isinstance(kind, types.BaseNamedTuple):
        members = [
            _bare_value(context, builder, member, builder.extract_value(value, index))
            for index, member in enumerate(kind)
        ]
        return context.make_tuple(builder, _bare_type(kind), members)
    return value


def _bare(typing_context: Any, kind: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _bare_value(context, builder, kind, arguments[0])

    return _bare_type(kind)(kind), generate


as_pointers = intrinsic(_bare)
"""Nested named tuples with each array as a pointer: no length, slices or negative indices.

An array is seven words, and its indexing has branches. Without them the code compiles and runs
much faster. The caller must keep the arrays alive.
"""
