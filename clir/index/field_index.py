"""Lists which documents have each value of each field, and which came from each file.

A key is a field's name, a zero, a letter for its kind, and a value. Keys are sorted, so that a value, a prefix and a
range each name one stretch of them.
"""

import re
import struct
import unicodedata
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.interning import Interner
from clir.analysis.strings import Strings
from clir.index.inverted import Inverted
from clir.runtime.arrays import Flags, Ints, Longs, frozen, offsets_of
from clir.storage.arrays import Arrays, nest, unnest

# A number has two keys: as it is written, and in the order of its size.
TEXT = "t"
DIGITS = "d"
NUMBER = "n"
LAST_CHARACTER = "\U0010ffff"
LONGEST_VALUE = 200

_FILE = "\0f"  # begins the key of a file, which sorts before those of all fields
_SIGN_BIT = 2**63
_ALL_BITS = 2**64 - 1
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]{1,3})?")


def folded(text: str, longest: int | None = LONGEST_VALUE) -> str:
    """Returns a name or a value as a key has it."""
    text = text.strip()[:longest].casefold()
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def as_number(text: str) -> str | None:
    """Returns digits that sort as the numbers do, or None if the folded text is no number."""
    if not _NUMBER.fullmatch(text):
        return None
    number = float(text) + 0.0  # which turns -0 into 0
    (bits,) = struct.unpack(">Q", struct.pack(">d", number))
    # The bits of negative doubles sort backwards, and after those of positive ones.
    flipped = _ALL_BITS if bits & _SIGN_BIT else _SIGN_BIT
    return f"{bits ^ flipped:016x}"


@lru_cache(1000)
def field_key(name: str) -> str:
    """Returns what all of a field's keys begin with."""
    return folded(name).replace("\0", " ") + "\0"


@dataclass(frozen=True)
class FieldIndex:
    r"""Lists the documents of each key. Key `k` has `docs[offsets[k] : offsets[k + 1]]`.

    If document 0 has type=PDF and page=2, and document 1 has type=pdf, it holds:

        key                      documents
        page\0d2                 0
        page\0nc000000000000000  0
        type\0tpdf               0, 1
    """

    keys: Strings
    offsets: Longs
    docs: Ints

    @classmethod
    def load(cls, arrays: Arrays, name: str) -> "FieldIndex":
        return cls(Strings(**unnest(f"{name}.keys", arrays)), arrays[f"{name}.offsets"], arrays[f"{name}.docs"])

    def arrays(self) -> Arrays:
        return {**nest("keys", self.keys.arrays()), "offsets": self.offsets, "docs": self.docs}

    def between(self, low: str, high: str) -> Ints:
        """Returns the documents of the keys from `low` up to `high`, which is left out. One may come several times."""
        first = bisect_left(self.keys, low)
        last = bisect_left(self.keys, high)
        return self.docs[self.offsets[first] : self.offsets[last]]

    def ends(self, low: str, high: str, is_live: Flags) -> list[str]:
        """Returns the first and the last of those keys that a live document has, or nothing if there is none."""
        start = self.offsets[bisect_left(self.keys, low)]
        docs = self.between(low, high)
        # Most fields are settled by the documents at their two ends.
        if len(docs) and is_live[docs[0]] and is_live[docs[-1]]:
            places = np.array([0, len(docs) - 1])
        else:
            places = np.flatnonzero(is_live[docs])
        if not len(places):
            return []
        outermost = start + places[[0, -1]]
        return self.keys.at(self.offsets.searchsorted(outermost, "right") - 1)

    def names(self) -> Iterator[str]:
        """Yields the name of each field, including those that only deleted documents have."""
        at = bisect_left(self.keys, "\1")
        while at < len(self.keys):
            name = self.keys[at].partition("\0")[0]
            yield name
            at = bisect_left(self.keys, f"{name}\1")

    def docs_from(self, file: str) -> Ints:
        return self.between(_FILE + file, f"{_FILE}{file}\0")

    def files(self, doc_count: int) -> tuple[list[str], Ints]:
        """Returns the keys of the files, after an empty one, and each document's place among them."""
        first = bisect_left(self.keys, _FILE)
        last = bisect_left(self.keys, _FILE + LAST_CHARACTER)
        places = np.zeros(doc_count, np.int32)
        bounds = self.offsets[first : last + 1]
        places[self.docs[bounds[0] : bounds[-1]]] = np.arange(1, len(bounds)).repeat(np.diff(bounds))
        files = [key.removeprefix(_FILE) for key in self.keys.at(np.arange(first, last))]
        return ["", *files], places


@dataclass(frozen=True)
class FieldKeys:
    """Holds the keys of some documents, end to end. Each is a number in the list of `distinct` ones."""

    distinct: Strings
    numbers: Ints
    counts: Ints  # of each document

    @classmethod
    def of(cls, files: Sequence[str], fields: Sequence[Mapping[str, Any]]) -> "FieldKeys":
        if not any(fields) and len(set(files)) == 1:
            keys = [_FILE + files[0]] if files[0] else []
            same_counts = np.full(len(files), len(keys), np.int32)
            return cls(Strings.of(keys), np.zeros(same_counts.sum(), np.int32), same_counts)
        distinct: dict[str, int] = {}
        numbers = []
        counts = []
        for file, values in zip(files, fields, strict=True):
            keys = _keys_of(values) if values else []
            if file:
                keys.append(_FILE + file)
            for key in keys:
                numbers.append(distinct.setdefault(key, len(distinct)))
            counts.append(len(keys))
        return cls(Strings.of(distinct), np.array(numbers, np.int32), np.array(counts, np.int32))


def _keys_of(fields: Mapping[str, Any]) -> list[str]:
    keys: list[str] = []
    for name, content in fields.items():
        items = content if isinstance(content, list) else [content]
        for item in items:
            value = folded(str(item))
            number = as_number(value)
            if number:
                keys.append(field_key(name) + NUMBER + number)
                keys.append(field_key(name) + DIGITS + value)
            else:
                keys.append(field_key(name) + TEXT + value)
    return keys


class FieldIndexBuilder:
    def __init__(self) -> None:
        self._keys = Interner()
        self._numbers: list[Ints] = []
        self._counts: list[Ints] = []

    def add(self, keys: FieldKeys) -> None:
        self._numbers.append(self._keys.add(keys.distinct)[keys.numbers])
        self._counts.append(keys.counts)

    def finish(self) -> FieldIndex:
        keys = self._keys.strings()
        ranks = keys.ranks()
        offsets = offsets_of(np.concatenate(self._counts))
        inverted = Inverted.of(Corpus(ranks[np.concatenate(self._numbers)], offsets, len(keys)))
        return FieldIndex(keys.take(np.argsort(ranks)), frozen(inverted.offsets), frozen(inverted.docs))
