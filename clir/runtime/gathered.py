"""Hands one kernel the arrays of many languages, without copying them.

Numba's own lists take seconds to compile in every process, and its tuples compile again for each length. So records are
laid out here once, just as a kernel holds them, and a kernel is given only their address. That layout is private to
Numba, whose version is therefore bounded.
"""

import operator
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, Generic, TypeVar, get_args, get_origin, get_type_hints

import numba
import numpy as np
from llvmlite import ir
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import NativeValue, lower_builtin, models, register_model, type_callable, unbox
from numpy.typing import NDArray

from clir.runtime.arrays import Ints, Longs
from clir.runtime.intrinsics import bits_of
from clir.runtime.kernels import leaf_kernel

Record = TypeVar("Record")

_SCALARS = np.bool_, np.uint8, np.uint16, np.int32, np.int64, np.float32, np.float64
_DTYPES: dict[object, np.dtype[Any]] = {NDArray[scalar]: np.dtype(scalar) for scalar in _SCALARS}  # type: ignore[valid-type]
_WORD = ir.IntType(64)


class Gathered(Generic[Record]):
    """Holds a list that a kernel can index, and take the length of.

    `kind` is the type of its records: a flat array, an int, a float, another `Gathered`, or a NamedTuple of those. To a
    kernel the arrays are read-only, and the record None has empty arrays and zeros.
    """

    def __init__(self, kind: Any, records: Iterable[Record | None]) -> None:
        self._kind = kind
        self._records = list(records)  # keeps the arrays alive
        words = [len(self._records)]
        for record in self._records:
            words += _laid_out(kind, record)
        self._words = np.array(words, np.int64)
        self.address: int = self._words.ctypes.data
        self._numba_type_ = _gathered_type(kind)

    def __reduce__(self) -> tuple[object, ...]:
        return Gathered, (self._kind, self._records)

    def __len__(self) -> int:
        return len(self._records)

    def __getitem__(self, number: int) -> Record:
        return self._records[number]  # type: ignore[return-value]


class Columns:
    """Holds an array of one type for each of some languages, or None."""

    def __init__(self, dtype: type[np.generic], arrays: Iterable[NDArray[Any] | None]) -> None:
        self._dtype = dtype
        self._arrays = Gathered[NDArray[Any]](NDArray[dtype], arrays)  # type: ignore[valid-type]

    def at(self, numbers: Longs, places: Ints, otherwise: int = 0) -> NDArray[Any]:
        """Returns the item `places[i]` of array `numbers[i]` for each i, or `otherwise` where there is no such item."""
        values = np.empty(len(places), self._dtype)
        _pick(self._arrays, numbers, places, otherwise, values)
        return values


@leaf_kernel
def _pick(arrays: Gathered[NDArray[Any]], numbers: Longs, places: Ints, otherwise: int, values: NDArray[Any]) -> None:
    for at in range(len(places)):
        array = arrays[numbers[at]]
        if 0 <= places[at] < len(array):
            values[at] = array[places[at]]
        else:
            values[at] = otherwise


def _laid_out(kind: Any, value: Any) -> Iterator[int]:
    """Yields the 64-bit words of a value."""
    if kind is int:
        yield int(value or 0)
    elif kind is float:
        yield bits_of(value or 0.0)
    elif kind in _DTYPES:
        yield from _array_laid_out(_DTYPES[kind], value)
    elif get_origin(kind) is Gathered:
        yield (_NOTHING if value is None else value).address
    else:
        for name, field in _fields_of(kind).items():
            yield from _laid_out(field, None if value is None else getattr(value, name))


def _array_laid_out(dtype: np.dtype[Any], array: NDArray[Any] | None) -> list[int]:
    """Returns the words of Numba's array: two owners, its size, an item's size, its address, shape and strides."""
    if array is None:
        return [0, 0, 0, dtype.itemsize, 0, 0, dtype.itemsize]
    if array.dtype != dtype or array.ndim != 1 or not array.flags.c_contiguous:
        raise TypeError(f"expected a flat array of {dtype}, and got one of {array.dtype} with strides {array.strides}")
    return [0, 0, len(array), dtype.itemsize, array.ctypes.data, len(array), dtype.itemsize]


_fields_of = cache(get_type_hints)


class _GatheredType(numba.types.Type):  # type: ignore[misc]
    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"Gathered[{record}]")


@cache
def _gathered_type(kind: Any) -> _GatheredType:
    return _GatheredType(_numba_type(kind))


def _numba_type(kind: Any) -> Any:
    if kind in (int, float):
        return numba.int64 if kind is int else numba.float64
    if kind in _DTYPES:
        return numba.types.Array(numba.from_dtype(_DTYPES[kind]), 1, "C", readonly=True)
    if get_origin(kind) is Gathered:
        return _gathered_type(get_args(kind)[0])
    field_types = [_numba_type(field) for field in _fields_of(kind).values()]
    return numba.types.BaseTuple.from_types(field_types, kind)


_NOTHING = Gathered[int](int, [])
register_model(_GatheredType)(models.OpaqueModel)


@unbox(_GatheredType)  # type: ignore[untyped-decorator]
def _unbox(kind: Any, gathered: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(gathered, "address")
    pointer = call.pyapi.long_as_voidptr(address)
    call.pyapi.decref(address)
    return NativeValue(pointer)


@type_callable(len)  # type: ignore[untyped-decorator]
def _type_length(context: Any) -> Any:
    return lambda gathered: numba.int64 if isinstance(gathered, _GatheredType) else None


@lower_builtin(len, _GatheredType)  # type: ignore[untyped-decorator]
def _emit_length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(builder.bitcast(arguments[0], _WORD.as_pointer()))


@infer_global(operator.getitem)
class _TypeRecord(AbstractTemplate):  # type: ignore[misc]
    def generic(self, arguments: Any, keywords: Any) -> Any:
        gathered, _ = arguments
        return gathered.record(gathered, numba.int64) if isinstance(gathered, _GatheredType) else None


@lower_builtin(operator.getitem, _GatheredType, numba.int64)  # type: ignore[untyped-decorator]
def _emit_record(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address, number = arguments
    after_length = builder.gep(builder.bitcast(address, _WORD.as_pointer()), [_WORD(1)])
    records = builder.bitcast(after_length, context.get_value_type(signature.return_type).as_pointer())
    return builder.load(builder.gep(records, [number]))
