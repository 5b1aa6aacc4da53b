"""Single instructions that Numba does not offer, or is slow to compile: prefetches, branch hints and casts."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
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
    number = ir.IntType(32)
    pointer = ir.IntType(8).as_pointer()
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


def bits_of(number: float) -> int:
    """Returns a double's bits as a whole number, in a kernel or outside one."""
    return int(np.float64(number).view(np.int64))


def float_of(bits: int | np.int64) -> float:
    return float(np.int64(bits).view(np.float64))


@type_callable(bits_of)  # type: ignore[untyped-decorator]
def _type_bits_of(context: Any) -> Callable[..., Any]:
    return lambda number: numba.int64


@type_callable(float_of)  # type: ignore[untyped-decorator]
def _type_float_of(context: Any) -> Callable[..., Any]:
    return lambda bits: numba.float64


@lower_builtin(bits_of, numba.float64)  # type: ignore[untyped-decorator]
@lower_builtin(float_of, numba.int64)  # type: ignore[untyped-decorator]
def _emit_same_bits(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


def never_inline() -> None:
    """Keeps a kernel apart from its callers, so that its loop has the registers to itself."""


@type_callable(never_inline)  # type: ignore[untyped-decorator]
def _type_never_inline(context: Any) -> Callable[..., Any]:
    return lambda: numba.void


@lower_builtin(never_inline)  # type: ignore[untyped-decorator]
def _emit_never_inline(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.function.attributes.add("noinline")
    return context.get_dummy_value()
