"""The documents that one write stored. Its files never change: a later write only notes which of them are deleted."""

import copy
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.profiles import WordCounts
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.analysis.word_spans import WordSpans
from clir.documents.document import InputDocument
from clir.formats.reading.places import Place
from clir.index.character_ngrams import CharacterNgrams
from clir.index.field_index import FieldIndex
from clir.index.postings import Postings
from clir.index.spellings import Spellings
from clir.index.texts import SPANS, TEXT, StoredTexts
from clir.index.tokens import StoredTokens
from clir.runtime.arrays import Bytes, Flags, Ints, Longs, frozen, offsets_of
from clir.storage.arrays import MappedArrays, unnest
from clir.storage.store import Part

_DOCUMENTS_BETWEEN_RELEASES = 5000
_STORED = Place("the index")


@dataclass(frozen=True)
class Deletions:
    """Says which of a segment's documents are deleted, and their part in its counts of each term and each form."""

    docs: Bytes
    document_frequencies: Ints
    term_totals: Longs
    form_counts: Longs


class Segment:
    """Holds documents and terms under numbers of its own. Each array is read, and checked, when it is first needed."""

    # Whether a write may leave it beneath a new segment. If not, the write takes its documents along.
    can_be_kept = True
    text_blocks = TEXT

    def __init__(self, arrays: MappedArrays, deletions: Deletions | None = None) -> None:
        self.arrays = arrays
        self.deletions = deletions

    def with_deletions(self, deletions: Deletions) -> "Segment":
        segment = copy.copy(self)
        segment.deletions = deletions
        vars(segment).pop("is_live", None)
        return segment

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary.load(self.arrays)

    @cached_property
    def forms(self) -> Forms:
        return Forms.load(self.arrays)

    @cached_property
    def ngrams(self) -> CharacterNgrams:
        return CharacterNgrams.load(self.arrays, "pieces")

    @cached_property
    def spellings(self) -> Spellings:
        return Spellings.load(self.arrays, "spellings")

    @cached_property
    def postings(self) -> Postings:
        return Postings.load(self.arrays, "postings")

    @cached_property
    def ids(self) -> Strings:
        return Strings(**unnest("ids", self.arrays))

    @cached_property
    def id_ranks(self) -> Ints:
        return self.arrays["id_ranks"]

    @cached_property
    def by_id(self) -> tuple[Strings, Ints]:
        """Returns the ids in order, and the number of each one's document."""
        docs = np.empty(len(self.id_ranks), np.int32)
        docs[self.id_ranks] = np.arange(len(docs))
        return self.ids.take(docs), docs

    @cached_property
    def texts(self) -> StoredTexts:
        return StoredTexts(self.arrays, "texts", self.text_blocks)

    @cached_property
    def tokens(self) -> StoredTokens:
        return StoredTokens(self.arrays)

    @cached_property
    def field_index(self) -> FieldIndex:
        return FieldIndex.load(self.arrays, "field_index")

    @cached_property
    def files(self) -> tuple[list[str], Ints]:
        return self.field_index.files(len(self.ids))

    @cached_property
    def is_live(self) -> Flags:
        return self.deletions.docs == 0 if self.deletions else np.ones(len(self.ids), bool)

    def live_words(self) -> WordCounts:
        """Reads the written words, with their counts in the documents that are not deleted."""
        stored = WordCounts.load(self.arrays)
        return WordCounts(stored.words, stored.counts - self.deletions.form_counts) if self.deletions else stored

    def corpus_of(self, docs: Ints) -> Corpus:
        offsets = offsets_of(self.tokens.counts(docs))
        tokens = np.empty(offsets[-1], np.int32)
        self.tokens.read(docs, tokens, offsets[:-1])
        return Corpus(frozen(tokens), frozen(offsets), len(self.postings.term_totals))

    @cached_property
    def name_lengths(self) -> Ints:
        """Returns how many of each document's first words are those of its names. It is empty if none has any."""
        return self.arrays.get("name_lengths", frozen(np.empty(0, np.int32)))

    @cached_property
    def links(self) -> Longs:
        """Returns each document's `InputDocument.link`."""
        return self.arrays["links"] if "links" in self.arrays else np.zeros(len(self.ids), np.int64)

    @cached_property
    def is_part(self) -> Flags:
        return np.diff(self._wholes.offsets) > 0 if self._wholes else np.zeros(len(self.ids), bool)

    def whole_text(self, doc: int) -> str:
        whole = self._wholes[doc] if self._wholes else ""
        return whole or self.texts[doc]

    def names(self, doc: int) -> str:
        return self._names[doc] if self._names else ""

    def fields(self, doc: int) -> dict[str, Any]:
        written = self._fields[doc] if self._fields else ""
        return dict(json.loads(written)) if written else {}

    def word_spans(self, doc: int) -> WordSpans:
        return WordSpans(partial(self._spans.read, doc))

    def document(self, doc: int) -> InputDocument:
        """Returns the document as it was given, but for its place."""
        files, file_numbers = self.files
        return InputDocument(
            id=self.ids[doc],
            text=self.whole_text(doc),
            place=_STORED,
            fields=self.fields(doc),
            file=files[file_numbers[doc]],
            names=self.names(doc),
            part=self.texts[doc] if self.is_part[doc] else None,
            link=self.links.item(doc),
        )

    def documents(self, wanted: Flags) -> Iterator[InputDocument]:
        for count, doc in enumerate(np.flatnonzero(wanted).tolist(), 1):
            yield self.document(doc)
            if not count % _DOCUMENTS_BETWEEN_RELEASES:
                self.arrays.release()

    @cached_property
    def _fields(self) -> StoredTexts | None:
        return self._stored_if_any("fields")

    @cached_property
    def _names(self) -> StoredTexts | None:
        return self._stored_if_any("names")

    @cached_property
    def _wholes(self) -> StoredTexts | None:
        return self._stored_if_any("wholes")

    def _stored_if_any(self, name: str) -> StoredTexts | None:
        return StoredTexts(self.arrays, name, self.text_blocks) if f"{name}.offsets" in self.arrays else None

    @cached_property
    def _spans(self) -> StoredTexts:
        return StoredTexts(self.arrays, "spans", SPANS)


def segments_of(part: Part) -> list[Segment]:
    """Returns a language's segments, the oldest first.

    The newest layer has the deletions of all the others, and may have no documents itself.
    """
    segments = []
    for number, layer in enumerate(part.layers):
        deletion_arrays = unnest(f"deleted.{number}", part.arrays)
        if "ids.data" in layer.arrays:
            deletions = Deletions(**deletion_arrays) if deletion_arrays else None
            segments.append(Segment(layer.arrays, deletions))
    return segments
