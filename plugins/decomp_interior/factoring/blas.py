"""SciPy's BLAS and pointer arithmetic, for compiled code that can still be cached."""

from __future__ import annotations

from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic

PLAIN = ord("N")
TRANSPOSED = ord("T")


def _routine(name: str, flags: int) -> Any:
    """Takes Fortran's arguments as one tuple, of which the first `flags` are characters."""
    # Cached code must not hold an address, so it calls a symbol that each process defines.
    symbol = f"decomp_{name}"
    binding.add_symbol(symbol, get_cython_function_address("scipy.linalg.cython_blas", name))

    def typed(typing_context: Any, kinds: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            references = []
            for at, value in enumerate(cgutils.unpack_tuple(builder, arguments[0])):
                if isinstance(kinds[at], types.Integer):
                    narrow = types.uint8 if at < flags else types.int32
                    value = context.cast(builder, value, kinds[at], narrow)
                if not isinstance(kinds[at], types.CPointer):
                    value = cgutils.alloca_once_value(builder, value)
                references.append(value)
            shape = ir.FunctionType(ir.VoidType(), [each.type for each in references])
            builder.call(cgutils.get_or_insert_function(builder.module, shape, symbol), references)

        return types.void(kinds), generate

    return intrinsic(typed)


def _shifted(typing_context: Any, pointer: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]])

    return pointer(pointer, types.intp), generate


dgemm = _routine("dgemm", flags=2)
dgemv = _routine("dgemv", flags=1)
shifted = intrinsic(_shifted)
"""The pointer that lies so many elements further."""
