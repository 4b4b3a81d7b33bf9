"""Quick ways through Numba for what loops consist of: arithmetic, `min`, `max` and indexing.

Each gives what Numba's general way gives, and leaves any other case to it.
"""

from __future__ import annotations

import operator
from functools import cache, partial
from typing import Any

from numba import types
from numba.core import cgutils, compiler_machinery, lowering, typed_passes, typing

_BEATS = {min: operator.lt, max: operator.gt}
_SCALAR = types.Integer | types.Float
_ARITHMETIC = {
    getattr(operator, f"__{name}__")
    for name in ["add", "sub", "mul", "truediv", "floordiv", "lt", "le", "gt", "ge", "eq", "ne"]
}


def _is_min_or_max(function: Any, arguments: Any) -> bool:
    """Numba would compile a function of its own for each combination of types."""
    is_named = isinstance(function, types.Function) and function.typing_key in _BEATS
    return is_named and len(arguments) > 1 and all(isinstance(a, _SCALAR) for a in arguments)


class QuickTyping:
    """Numba's typing context, but it answers each question once in a function."""

    def __init__(self, context: Any) -> None:
        self._context = context
        self._answers: dict[object, Any] = {}
        self.resolve_setitem = partial(self._once, context.resolve_setitem)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or isinstance(function, types.RecursiveCall):
            return self._context.resolve_function_type(function, arguments, keywords)
        return self._once(self._signature, function, tuple(arguments))

    def _signature(self, function: Any, arguments: Any) -> Any:
        if _is_min_or_max(function, arguments):
            plain = [*map(types.unliteral, arguments)]
            return typing.signature(self._context.unify_types(*plain), *plain)
        return self._context.resolve_function_type(function, arguments, {})

    def _once(self, ask: Any, *question: Any) -> Any:
        if (key := (ask, *question)) not in self._answers:
            self._answers[key] = ask(*question)
        return self._answers[key]


class _QuickLower(lowering.Lower):  # type: ignore[misc]
    def init(self) -> None:
        super().init()
        # Numba has LLVM parse a module to learn the size of each variable.
        self.context.get_abi_sizeof = cache(
            partial(type(self.context).get_abi_sizeof, self.context)
        )

    def lower_getitem(self, kind: Any, expression: Any, array: Any, index: Any, call: Any) -> Any:
        if (address := self._address(array, index, call)) is None:
            return super().lower_getitem(kind, expression, array, index, call)
        entry = self.context.unpack_value(self.builder, call.args[0].dtype, address)
        return self.context.cast(self.builder, entry, call.return_type, kind)

    def lower_setitem(self, array: Any, index: Any, value: Any, call: Any) -> Any:
        is_number = isinstance(call.args[2], _SCALAR | types.Boolean)
        if not is_number or (address := self._address(array, index, call)) is None:
            return super().lower_setitem(array, index, value, call)
        stored, entry = call.args[0].dtype, self._cast_var(value, call.args[2])
        entry = self.context.cast(self.builder, entry, call.args[2], stored)
        return self.context.pack_value(self.builder, stored, entry, address)

    def _address(self, array: Any, index: Any, call: Any) -> Any:
        """Where one number of a contiguous array is; None for any other kind of indexing."""
        kind, builder = self.typeof(array.name), self.builder
        is_tuple = isinstance(call.args[1], types.BaseTuple)
        axes = list(call.args[1]) if is_tuple else [call.args[1]]
        if not (
            type(kind) is types.Array
            and (kind.layout, kind.aligned, kind.ndim) == ("C", True, len(axes))
            and isinstance(kind.dtype, _SCALAR | types.Boolean)
            and all(isinstance(axis, types.Integer) and axis.signed for axis in axes)
            and not self.context.enable_boundscheck
        ):
            return None
        model, whole = self.context.data_model_manager[kind], self.loadvar(array.name)
        given = self._cast_var(index, call.args[1])
        places = cgutils.unpack_tuple(builder, given, len(axes)) if is_tuple else [given]
        places = [
            self.context.cast(builder, place, axis, types.intp)
            for place, axis in zip(places, axes, strict=True)
        ]
        data, shape = model.get(builder, whole, "data"), model.get(builder, whole, "shape")
        lengths = cgutils.unpack_tuple(builder, shape, len(axes))
        return cgutils.get_item_pointer2(
            self.context, builder, data, lengths, None, "C", places, wraparound=True
        )

    def lower_binop(self, kind: Any, expression: Any, operation: Any) -> Any:
        call = self.fndesc.calltypes[expression]
        if not (operation in _ARITHMETIC and all(isinstance(a, _SCALAR) for a in call.args)):
            return super().lower_binop(kind, expression, operation)
        sides = [*map(self._cast_var, (expression.lhs, expression.rhs), call.args)]
        outcome = self.context.get_function(operation, call)(self.builder, sides)
        return self.context.cast(self.builder, outcome, call.return_type, kind)

    def _lower_call_normal(self, function: Any, expression: Any, call: Any) -> Any:
        if not _is_min_or_max(function, call.args):
            return super()._lower_call_normal(function, expression, call)
        context, builder, kind = self.context, self.builder, call.args[0]
        best, *others = self.fold_call_args(
            function, call, expression.args, expression.vararg, expression.kws
        )
        for other, other_kind in zip(others, call.args[1:], strict=True):
            both = context.typing_context.unify_types(kind, other_kind)
            best = context.cast(builder, best, kind, both)
            other, kind = context.cast(builder, other, other_kind, both), both
            comparison = typing.signature(types.boolean, both, both)
            beats = context.get_function(_BEATS[function.typing_key], comparison)
            best = builder.select(beats(builder, (other, best)), other, best)
        return context.cast(builder, best, kind, call.return_type)


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class QuickLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    """The pass that writes LLVM's code, with the shortcuts."""

    _name = "decomp_quick_lowering"
    lowering_class = _QuickLower
