"""Cuts UTF-8 text at spaces, so that Python analyses each distinct chunk only once."""

import string

import numpy as np

from clir.analysis.strings import Strings
from clir.runtime.arrays import Bytes, Flags, Longs
from clir.runtime.kernels import kernel

# Dropping these from the ends of a chunk changes no token, and leaves far fewer distinct chunks.
PUNCTUATION = "!\"(),.:;?[]'"
_PUNCTUATION = np.isin(np.arange(256), list(PUNCTUATION.encode())).astype(np.uint8)
_NOTHING = np.zeros(256, np.uint8)
# A digit has the bit of a letter, and one more.
_LETTER = 1
_DIGIT = 3
_KINDS = np.zeros(256, np.uint8)
_KINDS[list(string.ascii_letters.encode())] = _LETTER
_KINDS[list(string.digits.encode())] = _DIGIT
_SPACE = ord(" ")
# ASCII's other white space lies between these two.
_TAB = ord("\t")
_RETURN = ord("\r")
_ZERO = ord("0")
_NINE = ord("9")


def cut_into_chunks(texts: Strings, trim_punctuation: bool) -> tuple[Longs, Longs, Longs]:
    """Returns the start and the end of every chunk in `texts.data`, and the offset of each text's chunks."""
    return _find_chunks(texts.data, texts.offsets, _PUNCTUATION if trim_punctuation else _NOTHING, True)


def cut_at_spaces(texts: Strings) -> tuple[Longs, Longs, Longs]:
    """Does as `cut_into_chunks`, but cuts at all ASCII white space and trims nothing."""
    return _find_chunks(texts.data, texts.offsets, _NOTHING, False)


def are_plain(chunks: Strings) -> Flags:
    """Flags the chunks that are one word: ASCII digits, or an ASCII letter and then letters or digits.

    No chunk may be empty.
    """
    kinds = _KINDS[chunks.data]
    starts = chunks.offsets[:-1]
    shared: Bytes = np.bitwise_and.reduceat(kinds, starts)
    is_plain: Flags = (shared == _DIGIT) | ((shared > 0) & (kinds[starts] != _DIGIT))
    return is_plain


@kernel
def _find_chunks(data: Bytes, text_offsets: Longs, trimmed: Bytes, numbers: bool) -> tuple[Longs, Longs, Longs]:
    """Returns the chunks' starts and ends, and the offset of each text's chunks.

    `trimmed` flags the byte values to drop from a chunk's ends. With `numbers`, a space between digits cuts nothing.
    """
    most = len(data) // 2 + len(text_offsets)
    starts = np.empty(most, np.int64)
    ends = np.empty(most, np.int64)
    offsets = np.zeros(len(text_offsets), np.int64)
    count = 0
    for text in range(len(text_offsets) - 1):
        at = text_offsets[text]
        stop = text_offsets[text + 1]
        while at < stop:
            if data[at] == _SPACE or _TAB <= data[at] <= _RETURN or trimmed[data[at]]:
                at += 1
                continue
            starts[count] = at
            while at < stop and not _TAB <= data[at] <= _RETURN:
                if data[at] == _SPACE:
                    # A space between digits may group thousands, which is for the tokeniser to decide.
                    if not numbers or at + 1 == stop:
                        break
                    if not (_ZERO <= data[at - 1] <= _NINE and _ZERO <= data[at + 1] <= _NINE):
                        break
                if not trimmed[data[at]]:
                    ends[count] = at + 1
                at += 1
            count += 1
        offsets[text + 1] = count
    return starts[:count], ends[:count], offsets
