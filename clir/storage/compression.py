"""Compresses an array of whole numbers that is only ever read whole."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["compressed", "decompressed", "zstd"]

_LEVEL = 1
_STRETCH = 1 << 18


def compressed(pieces: Callable[[], Iterable[NDArray[Any]]]) -> tuple[Iterator[bytes], dict[str, Any]]:
    """Also what `decompressed` needs. Rising numbers, such as offsets, are held as gaps, in the narrowest type.

    `pieces` gives at least one, and is called twice.
    """
    low = high = widest = count = 0
    rises = True
    for piece, gaps in _with_gaps(pieces()):
        low, high = min(low, piece.min(initial=0)), max(high, piece.max(initial=0))
        rises = bool(rises and piece.itemsize > 1 and low == 0 and ((gaps >= 0) & (gaps <= piece)).all())
        widest, count, dtype = max(widest, gaps.max(initial=0)), count + len(piece), piece.dtype
    narrow = np.min_scalar_type(widest if rises else high) if low == 0 else dtype

    def data() -> Iterator[bytes]:
        compressor = zstd.ZstdCompressor(_LEVEL)
        compressor.set_pledged_input_size(count * narrow.itemsize)
        for piece in (gaps for _, gaps in _with_gaps(pieces())) if rises else pieces():
            yield compressor.compress(np.ascontiguousarray(piece, narrow).data)
        yield compressor.flush()

    return data(), {"dtype": dtype.str, "narrow": narrow.str, "gaps": rises}


def _with_gaps(pieces: Iterable[NDArray[Any]]) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
    """In short stretches. The gap of an unsigned number that falls wraps round, to more than the number."""
    last = 0
    for piece in pieces:
        for start in range(0, len(piece) or 1, _STRETCH):
            gaps = (part := piece[start : start + _STRETCH]).copy()
            gaps[1:] -= part[:-1]
            gaps[:1] -= last
            last = part[-1] if len(part) else last
            yield part, gaps


def decompressed(data: memoryview, how: Mapping[str, Any]) -> NDArray[Any]:
    array = np.frombuffer(zstd.decompress(data), how["narrow"]).astype(how["dtype"], copy=how["gaps"])
    if how["gaps"]:
        array.cumsum(out=array)
    array.flags.writeable = False
    return array
