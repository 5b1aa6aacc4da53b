"""Intrinsics for prefetching and branch prediction, which Numba does not offer. They change no result."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.extending import lower_builtin, type_callable
from numpy.typing import NDArray


def prefetch(array: NDArray[Any], at: int) -> None:
    """In a kernel, asks the processor for two cache lines from `array[at]` on. That place need not exist."""


@type_callable(prefetch)  # type: ignore[untyped-decorator]
def _type_prefetch(context: Any) -> Callable[..., Any]:
    return lambda array, at: numba.void


@lower_builtin(prefetch, numba.types.Array, numba.types.Integer)  # type: ignore[untyped-decorator]
def _emit_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    number, pointer = ir.IntType(32), ir.IntType(8).as_pointer()
    kind = ir.FunctionType(ir.VoidType(), [pointer, number, number, number])
    fetch = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    start = builder.bitcast(builder.gep(data, [arguments[1]]), pointer)
    for distance in 0, 64:
        # To read, into every level of cache, as data.
        builder.call(fetch, [builder.gep(start, [number(distance)]), number(0), number(3), number(1)])
    return context.get_dummy_value()


def usually(condition: bool) -> bool:
    """In a kernel, has the compiler keep its registers and its straight path for when the condition holds."""
    return condition


@type_callable(usually)  # type: ignore[untyped-decorator]
def _type_usually(context: Any) -> Callable[..., Any]:
    return lambda condition: numba.boolean


@lower_builtin(usually, numba.types.Boolean)  # type: ignore[untyped-decorator]
def _emit_usually(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    bit = ir.IntType(1)
    expect = builder.module.declare_intrinsic("llvm.expect", [bit], ir.FunctionType(bit, [bit, bit]))
    return builder.call(expect, [arguments[0], bit(1)])
