"""Cuts UTF-8 text at spaces and numbers the distinct chunks, so that Python analyses each only once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.kernels import Bytes, Ints, Longs, kernel, offsets_of

# Dropping these from the ends of a chunk changes no token, and leaves far fewer distinct chunks.
_PUNCTUATION = np.isin(np.arange(256), list(b"!\"(),.:;?[]'")).astype(np.uint8)
_NOTHING = np.zeros(256, np.uint8)


@dataclass(frozen=True)
class Chunks:
    """Text `i` is the chunks `distinct[c]` for each `c` in `ids[offsets[i] : offsets[i + 1]]`."""

    distinct: list[bytes]
    ids: Ints
    offsets: Longs


def cut_into_chunks(texts: Sequence[str], trim_punctuation: bool) -> Chunks:
    encoded = [text.encode(errors="replace") for text in texts]
    data = b"".join(encoded)
    array = np.frombuffer(data, np.uint8)
    text_offsets = offsets_of([len(text) for text in encoded])
    starts, ends, offsets = _find_chunks(array, text_offsets, _PUNCTUATION if trim_punctuation else _NOTHING)
    ids, firsts = _intern(array, starts, ends)
    spans = zip(starts[firsts].tolist(), ends[firsts].tolist(), strict=True)
    return Chunks([data[start:end] for start, end in spans], ids, offsets)


@kernel
def _find_chunks(data: Bytes, text_offsets: Longs, trimmed: Bytes) -> tuple[Longs, Longs, Longs]:
    """The start and the end of every chunk, and the offset of each text's chunks among them."""
    most = len(data) // 2 + len(text_offsets)
    starts, ends = np.empty(most, np.int64), np.empty(most, np.int64)
    offsets = np.zeros(len(text_offsets), np.int64)
    count = 0
    for text in range(len(text_offsets) - 1):
        at, stop = text_offsets[text], text_offsets[text + 1]
        while at < stop:
            if data[at] == 32 or 9 <= data[at] <= 13 or trimmed[data[at]]:
                at += 1
                continue
            starts[count] = at
            while at < stop and not 9 <= data[at] <= 13:
                # A space between digits may group thousands, which is for the tokeniser to decide.
                if data[at] == 32 and not (at + 1 < stop and 48 <= data[at - 1] <= 57 and 48 <= data[at + 1] <= 57):
                    break
                if not trimmed[data[at]]:
                    ends[count] = at + 1
                at += 1
            count += 1
        offsets[text + 1] = count
    return starts[:count], ends[:count], offsets


@kernel
def _intern(data: Bytes, starts: Longs, ends: Longs) -> tuple[Ints, Ints]:
    """An id for each chunk, equal where the bytes are, and the first chunk with each id. Hashes with FNV-1a."""
    size = 1024
    while size < 2 * len(starts):
        size *= 2
    slots = np.zeros(size, np.int32)  # an id plus one, so that zero is a free slot
    ids, firsts = np.empty(len(starts), np.int32), np.empty(len(starts), np.int32)
    count = 0
    for chunk in range(len(starts)):
        start, length = starts[chunk], ends[chunk] - starts[chunk]
        code = 0x811C9DC5
        for at in range(start, start + length):
            code = ((code ^ data[at]) * 0x01000193) & 0xFFFFFFFF
        slot = code & (size - 1)
        while slots[slot]:
            first = firsts[slots[slot] - 1]
            same = 0
            if ends[first] - starts[first] == length:
                while same < length and data[starts[first] + same] == data[start + same]:
                    same += 1
            if same == length:
                break
            slot = (slot + 1) & (size - 1)
        if not slots[slot]:
            firsts[count] = chunk
            count += 1
            slots[slot] = count
        ids[chunk] = slots[slot] - 1
    return ids, firsts[:count]
