"""Names terms and runs of words by hashes, which are the same in every segment and every language."""

from collections.abc import Iterable

import numpy as np
from xxhash import xxh3_64_intdigest

from clir.runtime.arrays import Flags, Ints, Longs

_MIXER = np.int64(0x5851F42D4C957F2D)


def hash_of(text: str) -> int:
    return xxh3_64_intdigest(text.encode(errors="replace")) >> 1


def hashes_of(texts: Iterable[str]) -> Longs:
    return np.fromiter(map(hash_of, texts), np.int64)


def mixed(first: Longs, second: Longs) -> Longs:
    """Returns a hash of each pair of hashes, which depends on their order."""
    product: Longs = first * _MIXER + second
    product ^= product >> 29
    product *= _MIXER
    return product


def short(hashes: Longs) -> Ints:
    """Halves their size, for what is stored by the million."""
    return (hashes >> 24).astype(np.int32)


def are_among(values: Longs | Ints, in_order: Longs | Ints) -> Flags:
    return places_among(values, in_order) >= 0


def places_among(values: Longs | Ints, in_order: Longs | Ints) -> Longs:
    """Returns the place of each value in a sorted array, or -1."""
    if not len(in_order):
        return np.full(len(values), -1)
    places = np.minimum(in_order.searchsorted(values), len(in_order) - 1)
    return np.where(in_order[places] == values, places, -1)
