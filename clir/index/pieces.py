"""Arrays that are part of the work on a segment. Where that is large, they wait on disk and are read in stretches."""

import secrets
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clir.analysis.strings import Strings
from clir.runtime.arrays import Ints, Longs, cuts_of, frozen, offsets_of
from clir.runtime.kernels import leaf_kernel
from clir.storage.arrays import Arrays, ArrayWriter, read_range
from clir.storage.compression import LARGE_PAGE, SMALL_PAGE

# How many postings, or things that take as much memory, are worked on at once.
AT_ONCE = 1 << 20
# For each of some pieces, a stretch of its rows.
Spans = Sequence[tuple[int, int]]

# They are large, and searches need only parts of them, so they are not worth compressing.
_MAPPED = "terms.data", "postings.codes", "tokens.codes"
# Searches need only parts of this too, but it shrinks to half.
_IN_SMALL_PAGES = "pieces.terms"


@dataclass(frozen=True)
class ArrayPiece:
    """Holds some named arrays. They are in memory or, if it has a `path`, in that file as `layouts` says."""

    arrays: Arrays
    path: Path | None = None
    layouts: Mapping[str, Mapping[str, Any]] | None = None

    @classmethod
    def of(cls, arrays: Arrays, beside: Path | None) -> "ArrayPiece":
        """Writes the arrays to a new file `beside` another, or keeps them in memory if that is None."""
        if not beside:
            return cls(arrays)
        # A worker that was taken for dead may still be writing, so each try has a file of its own.
        path = beside.with_stem(f"piece-{secrets.token_hex(8)}")
        with path.open("wb") as file:
            writer = ArrayWriter(file)
            writer.add(arrays)
        return cls({}, path, writer.layouts)

    def length(self, name: str) -> int:
        return int(self.layouts[name]["shape"][0]) if self.layouts else len(self.arrays[name])

    def read(self, name: str, start: int = 0, stop: int | None = None) -> NDArray[Any]:
        if self.path and self.layouts:
            return frozen(read_range(self.path, self.layouts[name], start, stop))
        return frozen(self.arrays[name][start:stop])

    def rows(self, offsets: str, name: str, start: int = 0, stop: int | None = None) -> tuple[Longs, NDArray[Any]]:
        """Returns some rows of a ragged array: their offsets, counted from 0, and their values."""
        bounds = self.read(offsets, start, None if stop is None else stop + 1)
        return frozen(bounds - bounds[0]), self.read(name, bounds.item(0), bounds.item(-1))

    def strings(self, name: str, start: int = 0, stop: int | None = None) -> Strings:
        offsets, data = self.rows(f"{name}.offsets", f"{name}.data", start, stop)
        return Strings(data, offsets)


def ranges_of(
    pieces: Sequence[ArrayPiece], keys_of: Callable[[ArrayPiece], Any], costs_of: Callable[[ArrayPiece], Longs]
) -> list[Spans]:
    """Cuts pieces whose rows have sorted keys at the same keys, where their costs together reach about `AT_ONCE`."""
    step = AT_ONCE // len(pieces) + 1
    samples: list[Any] = []
    for piece in pieces:
        keys = keys_of(piece)
        row_cuts = cuts_of(offsets_of(costs_of(piece)), step)
        samples.extend(keys[row] for row in row_cuts[1:-1])
    # Each sample stands for one step, so as many samples as there are pieces make up `AT_ONCE`.
    samples.sort()
    cut_keys = sorted(set(samples[len(pieces) - 1 :: len(pieces)]))

    spans_by_piece = []
    for piece in pieces:
        keys = keys_of(piece)
        inner_bounds = [bisect_left(keys, key) for key in cut_keys]
        spans_by_piece.append(pairwise([0, *inner_bounds, len(keys)]))
    return list(zip(*spans_by_piece, strict=True))


def joined_rows(ragged_arrays: Sequence[tuple[Longs, Ints]], numbers: Sequence[Ints], count: int) -> tuple[Longs, Ints]:
    """Adds each row of some arrays to the one of `count` new rows that has its number."""
    sizes = np.zeros(count, np.int64)
    for (offsets, _), rows in zip(ragged_arrays, numbers, strict=True):
        sizes[rows] += np.diff(offsets)
    bounds = offsets_of(sizes)
    joined = np.empty(bounds[-1], np.int32)
    free = bounds.copy()
    for (offsets, values), rows in zip(ragged_arrays, numbers, strict=True):
        _scatter(offsets, frozen(values), rows, free, joined)
    return bounds, joined


def store(pieces: Sequence[ArrayPiece], names: Sequence[str], out: ArrayWriter) -> None:
    """Writes the pieces' arrays of each name end to end."""
    for name in names:
        parts = _parts_of(pieces, name)
        if name in _MAPPED:
            out.add_in_pieces(name, pieces[0].read(name, 0, 0).dtype, parts)
        else:
            page = SMALL_PAGE if name == _IN_SMALL_PAGES else LARGE_PAGE
            out.add_compressed_in_pieces(name, parts, page)


def _parts_of(pieces: Sequence[ArrayPiece], name: str) -> Iterator[NDArray[Any]]:
    """Yields each piece's array of this name. Offsets go on from where those of the piece before ended."""
    end = 0
    for number, piece in enumerate(pieces):
        part = piece.read(name)
        if name.endswith("offsets"):
            start = end
            end = start + part[-1]
            if number:
                part = part[1:]  # the piece before has given this one
            part = part + start
        yield part


@leaf_kernel
def _scatter(offsets: Longs, values: Ints, rows: Ints, free: Longs, out: Ints) -> None:
    """Appends run `i` of `values` to the row `rows[i]` of `out`. `free` has the next place of each row of `out`."""
    for run, row in enumerate(rows):
        shift = free[row] - offsets[run]
        for at in range(offsets[run], offsets[run + 1]):
            out[np.uint64(at + shift)] = values[np.uint64(at)]
        free[row] = offsets[run + 1] + shift
