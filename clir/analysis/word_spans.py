"""Records where each word lies in its text, and whether it opens a sentence, so that a snippet needs no analysis.

Spans count the characters of the text as a snippet shows it, with each run of white space as one space and none at
the ends. A text's record has these parts, in which a number is four bytes, the lowest first:

- Twice its number of words, plus one if the language's rules repaired it. The spans are then of the repaired text.
- A checkpoint after every 256th word: the bytes of the codes, the bytes of the text and the characters up to there.
- A code for each word, and one for an empty word at the end of the text. It is the byte `8 length + 2 gap + opens`,
  or, where those do not fit, the byte `254 + opens` and then the gap and the length as numbers.

For example, "Hi,  you. Go" has three words, no checkpoint, and the codes 17, 28, 21 and 0:

    word    Hi  you  Go  (end)
    length   2    3   2      0
    gap      0    2   2      0
    opens    1    0   1      0

A word that is not found in the text, as when a segmenter has respelt it, has the length 0.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import regex

from clir.analysis.strings import Strings
from clir.runtime.arrays import Bytes, Flags, Ints, Longs, frozen, offsets_of
from clir.runtime.intrinsics import usually
from clir.runtime.kernels import leaf_kernel

SECTION_WORDS = 256

_NUMBER_BYTES = 4
_CHECKPOINT_BYTES = 3 * _NUMBER_BYTES
_LONGEST_CODE = 1 + 2 * _NUMBER_BYTES
_ESCAPE = 254
_MOST_LENGTH = 30
_MOST_GAP = 3
# A word is sought within so many bytes of the one before it.
_REACH = 400

# The kinds of character. A stop ends a sentence if a space follows. A sure stop, such as 。 or ।, needs none.
_OTHER, _SPACE, _LINE_END, _STOP, _SURE_STOP, _COMMA, _SMALL_LETTER, _LETTER, _DIGIT = range(9)
# A later pattern overrules an earlier one. Georgian has only small letters.
_PATTERNS = (
    (_LETTER, r"\p{L}+"),
    (_SMALL_LETTER, r"[\p{Ll}--\p{Georgian}]+"),
    (_DIGIT, r"\d+"),
    (_SURE_STOP, r"[\p{Sentence_Terminal}។៕།]+"),
    (_STOP, r"[.!?．]+"),
    (_COMMA, r"[,;:，、]+"),
    (_SPACE, r"[\s\x1c-\x1f]+"),
    (_LINE_END, r"[\n\f\u2028\u2029]+"),
)
_BASIC_PLANE = 1 << 16


class SpanSection(NamedTuple):
    """Holds the codes of a run of a text's words, and one more code that only marks where the run ends."""

    first_word: int  # how many words come before it
    first_byte: int  # where the word before it ends
    first_character: int  # the same in characters, from which its spans count
    is_last: bool
    code_count: int
    codes: bytes  # which may go on beyond it


class Spans(NamedTuple):
    """Section `s` has the items `offsets[s] : offsets[s + 1]`, one for each of its codes."""

    offsets: Longs
    starts: Ints
    ends: Ints
    opens: Ints  # 1 for a word that opens a sentence

    @classmethod
    def of(cls, sections: Sequence[SpanSection]) -> "Spans":
        offsets = offsets_of([section.code_count for section in sections])
        starts, ends, opens = np.empty((3, offsets[-1]), np.int32)
        spans = cls(offsets, starts, ends, opens)
        codes = np.frombuffer(b"".join(section.codes for section in sections), np.uint8)
        _decode(codes, offsets_of([len(section.codes) for section in sections]), spans)
        return spans


class WordSpans:
    """Reads the record of one text. `read(start, stop)` gives some of the record's bytes."""

    def __init__(self, read: Callable[[int, int], bytes]) -> None:
        self._read = read
        head = int.from_bytes(read(0, _NUMBER_BYTES), "little")
        self.word_count = head >> 1
        self.is_repaired = bool(head & 1)
        self._codes_start = _NUMBER_BYTES + _CHECKPOINT_BYTES * (self.word_count // SECTION_WORDS)

    def section(self, first_word: int, last_word: int) -> SpanSection:
        """Reads at least the words from the first to the last, which count from 0 and may lie beyond the text."""
        first = min(max(first_word, 0), self.word_count) // SECTION_WORDS
        words_before = first * SECTION_WORDS
        code, byte, character = self._checkpoints()[first - 1].tolist() if first else (0, 0, 0)
        count = min(last_word + 1, self.word_count) + 1 - words_before
        start = self._codes_start + code
        codes = self._read(start, start + _LONGEST_CODE * count)
        return SpanSection(words_before, byte, character, last_word + 1 >= self.word_count, count, codes)

    def word_before(self, character: int) -> int:
        """Returns the number of a word that is at most `SECTION_WORDS` words before this character."""
        return SECTION_WORDS * int(self._checkpoints()[:, 2].searchsorted(character))

    def _checkpoints(self) -> Ints:
        return np.frombuffer(self._read(_NUMBER_BYTES, self._codes_start), "<i4").reshape(-1, 3)


def find_words(
    texts: Strings,
    chunk_starts: Longs,
    chunk_ends: Longs,
    tokens: Ints,
    token_offsets: Longs,
    words: Strings,
    word_sizes: Ints,
) -> tuple[Longs, Longs]:
    """Returns the first byte of each token in `texts.data`, and the byte after it. Multi-word tokens get -1.

    Chunk `c` has the tokens `token_offsets[c] : token_offsets[c + 1]`. A token is a number in `words`, and is written
    as the first `word_sizes[token]` bytes of that string.
    """
    starts = np.empty(len(tokens), np.int64)
    ends = np.empty(len(tokens), np.int64)
    chunks = frozen(chunk_starts), frozen(chunk_ends), token_offsets
    _find_words(frozen(texts.data), *chunks, tokens, words.data, words.offsets, word_sizes, starts, ends)
    return starts, ends


def span_records(texts: Strings, is_repaired: Flags, token_offsets: Longs, starts: Longs, ends: Longs) -> Strings:
    """Returns each text's record. Text `t` has the range `token_offsets[t] : token_offsets[t + 1]` of the tokens."""
    most_codes = len(starts) + len(texts)
    records = np.empty((_LONGEST_CODE + 1) * most_codes + _NUMBER_BYTES * len(texts), np.uint8)
    offsets = np.zeros(len(texts) + 1, np.int64)
    characters = np.empty(np.diff(texts.offsets).max(initial=0) + 1, np.int32)
    text_arrays = frozen(texts.data), frozen(texts.offsets), is_repaired
    _encode(*text_arrays, token_offsets, starts, ends, _kinds(), characters, records, offsets)
    return Strings(frozen(records[: offsets[-1]].copy()), frozen(offsets))


@cache
def _kinds() -> Bytes:
    """Returns the kind of each character of the Basic Multilingual Plane."""
    plane = np.arange(_BASIC_PLANE, dtype="<u4").tobytes().decode("utf-32-le", "surrogatepass")
    kinds = np.full(_BASIC_PLANE, _OTHER, np.uint8)
    for kind, pattern in _PATTERNS:
        for run in regex.finditer(pattern, plane, regex.V1, concurrent=False):
            kinds[run.start() : run.end()] = kind
    return kinds


@leaf_kernel
def _find_words(
    data: Bytes,
    chunk_starts: Longs,
    chunk_ends: Longs,
    token_offsets: Longs,
    tokens: Ints,
    word_data: Bytes,
    word_offsets: Longs,
    word_sizes: Ints,
    starts: Longs,
    ends: Longs,
) -> None:
    """Fills `starts` and `ends`, which have an item for each token. Each word is sought after the one before it."""
    for chunk in range(len(chunk_starts)):
        position = chunk_starts[chunk]
        chunk_end = chunk_ends[chunk]
        first = token_offsets[chunk]
        last = token_offsets[chunk + 1]
        if usually(last == first + 1):
            # Most chunks are one word and nothing else.
            word = tokens[np.uint64(first)]
            if usually(word >= 0) and usually(word_sizes[np.uint32(word)] == chunk_end - position):
                starts[np.uint64(first)] = position
                ends[np.uint64(first)] = chunk_end
                continue
        tries = 1
        for at in range(first, last):
            word = tokens[at]
            if word < 0:
                starts[at] = -1
                ends[at] = -1
                continue
            size = word_sizes[word]
            # Every second miss in a row looks twice as far, every fourth four times, and so on. That crosses any gap.
            limit = min(position + size + _REACH * (tries & -tries), chunk_end)
            start = _find(data, position, limit, word_data, word_offsets[word], size)
            if start > position + size and at + 1 < last and tokens[at + 1] >= 0:
                # If the next word comes sooner, this one was respelt, and what was found is a later occurrence.
                following = tokens[at + 1]
                if _find(data, position, start, word_data, word_offsets[following], word_sizes[following]) >= 0:
                    start = -1
            if start < 0:
                starts[at] = position
                tries += 1
            else:
                starts[at] = start
                position = start + size
                tries = 1
            ends[at] = position


@leaf_kernel
def _find(data: Bytes, start: int, stop: int, word_data: Bytes, word_start: int, size: int) -> int:
    """Returns where a word first lies in `data[start:stop]`, or -1. An analyser may have lowered its ASCII letters."""
    for position in range(start, stop - size + 1):
        same = 0
        while same < size:
            byte = data[position + same]
            wanted = word_data[word_start + same]
            is_capital = 65 <= byte <= 90
            if byte != wanted and not (is_capital and byte + 32 == wanted):
                break
            same += 1
        if same == size:
            return position
    return -1


@leaf_kernel
def _encode(
    data: Bytes,
    text_offsets: Longs,
    is_repaired: Flags,
    token_offsets: Longs,
    starts: Longs,
    ends: Longs,
    kinds: Bytes,
    characters: Ints,
    records: Bytes,
    record_offsets: Longs,
) -> None:
    """Writes the texts' records end to end. `characters` is room for an item for each byte of the longest, plus one."""
    size = 0
    for text in range(len(is_repaired)):
        text_start = text_offsets[text]
        text_length = _count_characters(data, text_start, text_offsets[text + 1], kinds, characters)
        word_count = 0
        for at in range(token_offsets[text], token_offsets[text + 1]):
            word_count += starts[np.uint64(at)] >= 0
        checkpoint = _put_number(records, size, 2 * word_count + is_repaired[text])
        codes_start = checkpoint + _CHECKPOINT_BYTES * (word_count // SECTION_WORDS)
        size = codes_start
        words = 0
        byte = text_start  # where the word before ends, as does `character`
        character = 0
        length = 0
        for at in range(token_offsets[text], token_offsets[text + 1]):
            start = starts[np.uint64(at)]
            if start < 0:
                continue
            if byte == text_start:
                opens = words == 0
            elif usually(start == byte + 1 and data[np.uint64(byte)] == 32 and data[np.uint64(byte - 1)] >= 64):
                # Only a space lies between the words, and the one before ends in no ASCII stop.
                opens = False
            else:
                opens = start < text_offsets[text + 1] and _opens_sentence(data, byte, start, length, kinds)
            byte = ends[np.uint64(at)]
            first_character = min(characters[np.uint64(start - text_start)], text_length)
            length = min(characters[np.uint64(byte - text_start)], text_length) - first_character
            size = _put_code(records, size, first_character - character, length, opens)
            character = first_character + length
            words += 1
            if words % SECTION_WORDS == 0:
                checkpoint = _put_number(records, checkpoint, size - codes_start)
                checkpoint = _put_number(records, checkpoint, byte - text_start)
                checkpoint = _put_number(records, checkpoint, character)
        # The last argument is false. A literal would have `_put_code` compiled twice.
        size = _put_code(records, size, text_length - character, 0, word_count < 0)
        record_offsets[text + 1] = size


@leaf_kernel
def _count_characters(data: Bytes, start: int, stop: int, kinds: Bytes, characters: Ints) -> int:
    """Sets `characters[b]` to the number of characters shown before byte `b` of a text, and returns their total."""
    count = 0
    was_space = True
    for at in range(start, stop):
        characters[np.uint64(at - start)] = count
        byte = data[np.uint64(at)]
        if usually(byte < 0x80):
            kind = kinds[byte]
        elif byte >= 0xC0:
            kind = _kind_at(data, at, kinds)
        else:
            continue
        is_space = (kind == _SPACE) | (kind == _LINE_END)
        count += 1 - (is_space & was_space)
        was_space = is_space
    characters[stop - start] = count
    return max(count - was_space, 0)


@leaf_kernel
def _opens_sentence(data: Bytes, gap_start: int, word_start: int, length_before: int, kinds: Bytes) -> bool:
    """Tells whether a sentence or a line ends in the gap before a word, with no small letter next.

    The last byte of the word before is read too, since some analysers leave a stop on its word.
    """
    has_stop = False
    has_space = False
    has_ended = False
    for at in range(gap_start - 1, word_start + 1):
        kind = _kind_at(data, at, kinds)
        if kind == _STOP:
            # The point after an initial ends nothing.
            has_stop = not (at == gap_start and length_before == 1 and data[at] == 46 and data[at - 1] < 0x80)
        elif kind == _SPACE:
            has_space = has_stop
        elif kind in (_LINE_END, _SURE_STOP):
            has_ended = True
        elif kind in (_COMMA, _SMALL_LETTER):
            has_stop = False
            has_space = False
            has_ended = False
        elif kind == _DIGIT:
            # A number after a point usually follows an abbreviation.
            has_stop = False
            has_space = False
        elif kind == _LETTER and (has_space or has_ended):
            break
    return has_space or has_ended


@leaf_kernel
def _kind_at(data: Bytes, at: int, kinds: Bytes) -> int:
    """Returns the kind of the character that begins at this byte, if one of the Basic Multilingual Plane does."""
    byte = np.int64(data[at])
    point = np.int64(0)
    if byte < 0x80:
        point = byte
    elif 0xC0 <= byte < 0xE0:
        point = (byte & 0x1F) << 6 | data[at + 1] & 0x3F
    elif 0xE0 <= byte < 0xF0:
        point = (byte & 0x0F) << 12 | (data[at + 1] & 0x3F) << 6 | data[at + 2] & 0x3F
    return kinds[point]  # type: ignore[no-any-return]


@leaf_kernel
def _put_code(records: Bytes, at: int, gap: int, length: int, opens: bool) -> int:
    """Writes a word's code, and returns the place after it."""
    if usually(gap <= _MOST_GAP and length <= _MOST_LENGTH):
        records[np.uint64(at)] = 8 * length + 2 * gap + opens
        return at + 1
    records[at] = _ESCAPE + opens
    after_gap = _put_number(records, at + 1, gap)
    return _put_number(records, after_gap, length)


@leaf_kernel
def _put_number(records: Bytes, at: int, number: int) -> int:
    """Writes a number, and returns the place after it."""
    for byte in range(_NUMBER_BYTES):
        records[at + byte] = (number >> 8 * byte) & 255
    return at + _NUMBER_BYTES


@leaf_kernel
def _decode(codes: Bytes, code_offsets: Longs, spans: Spans) -> None:
    """Fills the spans of each section, whose codes start at its item of `code_offsets`."""
    for section in range(len(code_offsets) - 1):
        at = code_offsets[section]
        character = 0
        for word in range(spans.offsets[section], spans.offsets[section + 1]):
            code = codes[at]
            gap = code >> 1 & _MOST_GAP
            length = code >> 3
            at += 1
            if code >= _ESCAPE:
                gap = 0
                length = 0
                for byte in range(_NUMBER_BYTES):
                    gap += codes[at + byte] << 8 * byte
                    length += codes[at + _NUMBER_BYTES + byte] << 8 * byte
                at += 2 * _NUMBER_BYTES
            spans.starts[word] = character + gap
            character += gap + length
            spans.ends[word] = character
            spans.opens[word] = code & 1
