"""Stores each document's tokens in order, in about a byte and a half each.

A table lists the commonest tokens. The first 160 take one byte and the others two. Any other token is the byte 255 and
then its own four.
"""

from functools import cached_property

import numpy as np

from clir.runtime.arrays import Bytes, Ints, Longs, frozen
from clir.runtime.intrinsics import usually
from clir.runtime.kernels import leaf_kernel
from clir.storage.arrays import MappedArrays
from clir.storage.guard import Guard

_SHORT = 160
_ESCAPE = 255
_TABLE = _SHORT + 256 * (_ESCAPE - _SHORT)
_NO_RENUMBERING = frozen(np.empty(0, np.int32))


def commonest_tokens(tokens: Ints, counts: Longs) -> tuple[Ints, Longs]:
    """Returns as many of the commonest tokens as the table holds, in its order, with their counts."""
    used = np.flatnonzero(counts)
    best = used[np.lexsort((tokens[used], -counts[used]))[:_TABLE]]
    return tokens[best], counts[best]


def places_in_table(tokens: Ints, table: Ints) -> Ints:
    """Returns the place of each token in the table, or -1 for any that it lacks."""
    # The spare last place is for the tokens that are greater than all in the table.
    order = np.append(table.argsort(), -1).astype(np.int32)
    sorted_table = table[order[:-1]]
    places = order[sorted_table.searchsorted(tokens)]
    is_listed = np.append(table, 0)[places] == tokens
    return np.where(is_listed, places, -1)


def encode_tokens(offsets: Longs, tokens: Ints, places: Ints, renumbered: Ints) -> tuple[Bytes, Longs]:
    """Returns the codes of some documents' tokens, and how many bytes each document has.

    Token `t` is coded as `renumbered[t]`, whose place in the table is `places[t]`.
    """
    codes = np.empty(5 * len(tokens) + 1, np.uint8)
    sizes = np.empty(len(offsets) - 1, np.int64)
    size = _encode(tokens, offsets, places, renumbered, codes, sizes)
    return codes[:size].copy(), sizes


class StoredTokens:
    """Reads the tokens of a segment. Document `d` has `offsets[d + 1] - offsets[d]` tokens."""

    def __init__(self, arrays: MappedArrays) -> None:
        self._arrays = arrays
        self.offsets: Longs = arrays["token_offsets"]

    def counts(self, docs: Ints) -> Longs:
        return self.offsets[docs + 1] - self.offsets[docs]

    def read(self, docs: Ints, out: Ints, starts: Longs, renumbering: Ints | None = None) -> None:
        """Puts each document's tokens in `out`, from its place in `starts`. `renumbering` gives terms new numbers."""
        guard, codes, offsets, table = self.coded
        guard.check(docs)
        renumbering = _NO_RENUMBERING if renumbering is None else renumbering
        _decode(codes, offsets, table, renumbering, frozen(docs), frozen(starts), out)

    @cached_property
    def coded(self) -> tuple[Guard, Bytes, Longs, Ints]:
        """Returns the guard to call before reading a document, the codes, each document's offset, and the table."""
        offsets = self._arrays["tokens.code_offsets"]
        guard, (codes,) = self._arrays.in_rows(offsets, "tokens.codes")
        return guard, codes, offsets, self._arrays["tokens.table"]


@leaf_kernel
def _encode(tokens: Ints, offsets: Longs, places: Ints, renumbered: Ints, codes: Bytes, sizes: Longs) -> int:
    """Fills `codes`, and `sizes` with each document's bytes. Returns the bytes of all."""
    size = 0
    for doc in range(len(sizes)):
        before = size
        for token in tokens[offsets[doc] : offsets[doc + 1]]:
            place = places[token]
            if place >= 0:
                is_long = place >= _SHORT
                codes[size] = _SHORT + ((place - _SHORT) >> 8) if is_long else place
                # After a short code this byte is written over, which is quicker than a branch.
                codes[size + 1] = (place - _SHORT) & 255
                size += 1 + is_long
            else:
                codes[size] = _ESCAPE
                for at in range(4):
                    codes[size + 1 + at] = (renumbered[token] >> (8 * at)) & 255
                size += 5
        sizes[doc] = size - before
    return size


@leaf_kernel
def next_token(codes: Bytes, table: Ints, at: int) -> tuple[int, int]:
    """Returns the place after the code that begins at `at`, and its token."""
    first = np.int64(codes[np.uint64(at)])
    if usually(first != _ESCAPE):
        # Arithmetic, since a branch between one byte and two would often be guessed wrongly.
        is_long = np.int64(first >= _SHORT)
        place = first + is_long * (255 * (first - _SHORT) + codes[np.uint64(at + 1)])
        return int(at + 1 + is_long), int(table[np.uint64(place)] + 0)
    token = np.int32(codes[at + 1] + (codes[at + 2] << 8) + (codes[at + 3] << 16) + (codes[at + 4] << 24))
    return at + 5, int(token + 0)


@leaf_kernel
def _decode(codes: Bytes, offsets: Longs, table: Ints, renumbering: Ints, docs: Ints, starts: Longs, out: Ints) -> None:
    """Writes the tokens of `docs[i]` to `out` from `starts[i]` on. An empty `renumbering` leaves them as they are."""
    for row, doc in enumerate(docs):
        at = offsets[doc]
        end = offsets[doc + 1]
        place = starts[row]
        while at < end:
            at, out[np.uint64(place)] = next_token(codes, table, at)
            place += 1
        if not len(renumbering):
            continue
        for at in range(starts[row], place):
            token = out[np.uint64(at)]
            mask = token >> 31  # all ones for a multi-word term, so that `^ mask` turns `~t` into `t` and back
            out[np.uint64(at)] = renumbering[np.uint32(token ^ mask)] ^ mask
