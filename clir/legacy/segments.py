"""Makes the segments of earlier formats look like today's.

Format 1 has plain texts and tokens, and neither fields nor spellings. Formats 1 and 2 have no spans of words,
and format 2 has its text in larger blocks.
"""

import json
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import CorpusBuilder
from clir.analysis.strings import Strings
from clir.analysis.word_spans import WordSpans
from clir.formats.safe_text import whole_characters
from clir.index.field_index import FieldIndex
from clir.index.segment import Segment
from clir.index.spellings import Spellings
from clir.index.texts import Blocks, StoredTexts
from clir.index.tokens import StoredTokens, commonest_tokens, encode_tokens, places_in_table
from clir.runtime.arrays import Bytes, Ints, Longs, frozen, offsets_of
from clir.storage.arrays import MappedArrays
from clir.storage.guard import Guard

_CACHED_RECORDS = 256


def adapted(segment: Segment, analyser: Callable[[], Analyser]) -> Segment:
    """Returns a segment of today's format as it is. An older one needs the analyser to find its words."""
    if "texts.data" in segment.arrays:
        return _Format1Segment(segment, analyser)
    if lacks_spans(segment.arrays):
        return _Format2Segment(segment, analyser)
    return segment


def lacks_spans(arrays: MappedArrays) -> bool:
    """Tells whether a layer has documents, but not the spans of their words."""
    return "ids.data" in arrays and "spans.offsets" not in arrays


def spellings_in(arrays: MappedArrays, name: str) -> Spellings:
    """Returns the stored spellings of a segment or a pair, or none if it is older than they are."""
    if f"{name}.terms" in arrays:
        return Spellings.load(arrays, name)
    return Spellings(Strings.of([]), np.zeros(1, np.int64), np.empty(0, np.int32))


class _Format2Segment(Segment):
    text_blocks = Blocks(1 << 14, 16)

    def __init__(self, segment: Segment, analyser: Callable[[], Analyser]) -> None:
        super().__init__(segment.arrays, segment.deletions)
        self._analyser = analyser
        self._records: dict[int, bytes] = {}

    @cached_property
    def spellings(self) -> Spellings:
        return spellings_in(self.arrays, "spellings")

    def word_spans(self, doc: int) -> WordSpans:
        """Analyses the text again, unless that was done lately."""
        record = self._records.get(doc)
        if record is None:
            builder = CorpusBuilder(self._analyser(), keeps_spans=True)
            builder.add([self.texts[doc]])
            record = builder.spans[0].data.tobytes()
            if len(self._records) >= _CACHED_RECORDS:
                self._records.clear()
            self._records[doc] = record
        return WordSpans(lambda start, stop: record[start:stop])

    def fields(self, doc: int) -> dict[str, Any]:
        """Returns a document's fields in whole characters. One may have half of an emoji, which cannot be encoded."""
        return dict(json.loads(whole_characters(json.dumps(super().fields(doc), ensure_ascii=False))))


class _Format1Segment(_Format2Segment):
    can_be_kept = False

    @cached_property
    def texts(self) -> StoredTexts:
        return _PlainTexts(self.arrays, "texts")

    @cached_property
    def tokens(self) -> StoredTokens:
        return _PlainTokens(self.arrays)

    @cached_property
    def field_index(self) -> FieldIndex:
        return FieldIndex(Strings.of([]), np.zeros(1, np.int64), np.empty(0, np.int32))


class _PlainTexts(StoredTexts):
    def _read(self, start: int, stop: int) -> bytes:
        self._arrays.check_within(f"{self._name}.data", start, stop)
        return self._arrays.unverified(f"{self._name}.data")[start:stop].tobytes()


class _PlainTokens(StoredTokens):
    @cached_property
    def coded(self) -> tuple[Guard, Bytes, Longs, Ints]:
        """Codes all the tokens in memory."""
        tokens = self._arrays["tokens"]
        terms = np.arange(len(self._arrays["terms.offsets"]) - 1, dtype=np.int32)
        # A multi-word term `~t` counts from the end of this, and of the counts.
        every_token = np.concatenate([terms, ~terms[::-1]])
        counts = np.zeros(len(every_token), np.int64)
        np.add.at(counts, tokens, 1)
        table, _ = commonest_tokens(every_token, counts)
        codes, sizes = encode_tokens(self.offsets, tokens, places_in_table(every_token, table), every_token)
        offsets = frozen(offsets_of(sizes))
        # Decoding looks one byte ahead.
        return Guard(offsets, [], lambda: True), frozen(np.append(codes, np.uint8(0))), offsets, frozen(table)
