"""Compresses an array of whole numbers that is only ever read whole."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["compressed", "decompressed", "zstd"]

_LEVEL = 1


def compressed(array: NDArray[Any]) -> tuple[bytes, dict[str, Any]]:
    """Also what `decompressed` needs. Rising numbers, such as offsets, are held as gaps, in the narrowest type."""
    rises = array.itemsize > 1 and bool((array[1:] >= array[:-1]).all())
    values = np.diff(array, prepend=array.dtype.type(0)) if rises else array
    narrow = np.min_scalar_type(values.max(initial=0)) if values.min(initial=0) >= 0 else array.dtype
    data = zstd.compress(np.ascontiguousarray(values, narrow).data, _LEVEL)
    return data, {"dtype": array.dtype.str, "narrow": narrow.str, "gaps": rises}


def decompressed(data: memoryview, how: Mapping[str, Any]) -> NDArray[Any]:
    array = np.frombuffer(zstd.decompress(data), how["narrow"]).astype(how["dtype"], copy=how["gaps"])
    if how["gaps"]:
        array.cumsum(out=array)
    array.flags.writeable = False
    return array
