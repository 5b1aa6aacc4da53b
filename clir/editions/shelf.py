"""The editions of an index as it is now, and their words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from functools import cache, cached_property, lru_cache
from itertools import pairwise

import numpy as np

from clir.editions.labels import WORDS_AT_ONCE, Labels, segment_name
from clir.editions.words import DocumentWords, TermHashes, names_of
from clir.index.language_index import LanguageIndex
from clir.runtime.arrays import Floats, Ints, Longs, cuts_of, offsets_of, places_in

_CACHED_TEXTS = 100


class Entries:
    """Numbers the documents of all languages in one row, a language after the other."""

    def __init__(self, indexes: Sequence[LanguageIndex]) -> None:
        self.indexes = indexes
        self.starts = offsets_of([index.doc_count for index in indexes])
        self.langs = np.arange(len(indexes), dtype=np.int16).repeat(np.diff(self.starts))
        self.is_part = np.concatenate([index.is_part for index in indexes])

    @cached_property
    def lengths(self) -> Longs:
        """The number of words in each entry, less those of its names."""
        lengths = []
        for index in self.indexes:
            docs = np.arange(index.doc_count, dtype=np.int32)
            lengths.append(index.postings.doc_lengths - names_of(index.name_lengths, docs))
        return np.concatenate(lengths).astype(np.int64)

    def docs(self, entries: Longs) -> Ints:
        return (entries - self.starts[self.langs[entries]]).astype(np.int32)

    def shares(self, editions: Longs, lang: int) -> Floats:
        """Returns how much of each edition is in a language. `editions` has that of each entry.

        A main entry has all the words of its document, and so also those of its parts in other languages.
        """
        is_in_lang = self.langs == lang
        sizes = np.maximum(np.bincount(editions, self.lengths * ~self.is_part), 1)
        in_parts = np.bincount(editions, self.lengths * self.is_part)
        in_main = np.bincount(editions, self.lengths * (is_in_lang & ~self.is_part))
        in_part = np.bincount(editions, self.lengths * (is_in_lang & self.is_part))
        shares: Floats = (in_part + in_main * np.maximum(1 - in_parts / sizes, 0)) / sizes
        return shares.clip(max=1)


class EditionText:
    """The words of one edition, in all its entries."""

    def __init__(self, entries: Longs, words: DocumentWords, every: Entries, file_type: int) -> None:
        self.file_type = file_type
        self.entries = entries
        self.words = words
        self.langs = every.langs[entries][words.owners]
        self.is_main = ~every.is_part[entries][words.owners]

    @cached_property
    def sorted_shingles(self) -> Longs:
        return np.sort(self.words.shingles)

    @cached_property
    def sorted_hashes(self) -> Longs:
        return np.sort(self.words.hashes)


class Shelf:
    """Editions are numbered in the order of their keys, and each array without "entries" in its name follows them."""

    def __init__(self, indexes: Sequence[LanguageIndex], labels: Mapping[str, Labels]) -> None:
        """Gathers the editions of all languages.

        `labels` has those of each segment, by its name.
        """
        self.indexes = indexes
        self.entries = Entries(indexes)
        segments = [
            (labels[segment_name(index, segment)], segment.is_live) for index in indexes for segment in index.segments
        ]
        columns = {}
        for field in fields(Labels):
            live = [getattr(of_segment, field.name)[is_live] for of_segment, is_live in segments]
            columns[field.name] = np.concatenate(live)
        self.entry_labels = Labels(**columns)
        self.keys, firsts, self.of_entries = np.unique(columns["keys"], return_index=True, return_inverse=True)
        self.copies = self.entry_labels.copies[firsts]
        self.stems = self.entry_labels.stems[firsts]
        self.stated = self.entry_labels.stated[firsts]
        self.digests = np.zeros(len(self.keys), np.int64)
        np.add.at(self.digests, self.of_entries, self.entry_labels.digests)
        self.sizes = np.bincount(self.of_entries, self.entries.lengths * ~self.entries.is_part).astype(np.int64)
        self._in_order = np.argsort(self.of_entries, kind="stable")
        self._offsets = offsets_of(np.bincount(self.of_entries))
        self._hashes = cache(lambda lang: TermHashes(indexes[lang].vocabulary.terms))
        self.shares = cache(lambda lang: self.entries.shares(self.of_entries, lang))
        self.text = lru_cache(_CACHED_TEXTS)(self._read_text)

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def langs(self) -> Longs:
        """The language that most of each edition is in."""
        langs = np.zeros(len(self), np.int64)
        most = np.zeros(len(self))
        for lang in range(len(self.indexes)):
            shares = self.entries.shares(self.of_entries, lang)
            langs[shares > most] = lang
            most = np.maximum(most, shares)
        return langs

    def entries_of(self, editions: Longs) -> Longs:
        return self._in_order[places_in(self._offsets[editions], self._offsets[editions + 1] - self._offsets[editions])]

    def entries_in(self, edition: int) -> Longs:
        return self._in_order[self._offsets[edition] : self._offsets[edition + 1]]

    def in_blocks(self, editions: Longs) -> Iterator[Longs]:
        """Yields runs of the editions whose words are few enough to hold at once."""
        for first, last in pairwise(cuts_of(offsets_of(self.sizes[editions] + 1), WORDS_AT_ONCE)):
            yield editions[first:last]

    def words_by_lang(self, entries: Longs) -> Iterator[tuple[int, Longs, DocumentWords]]:
        """Yields each language of some entries, with its entries among them and their words."""
        langs = self.entries.langs[entries]
        for lang in np.unique(langs).tolist():
            of_lang = entries[langs == lang]
            index = self.indexes[lang]
            docs = self.entries.docs(of_lang)
            yield lang, of_lang, self._hashes(lang).words(index.corpus_of(docs), names_of(index.name_lengths, docs))

    def text_of(self, entries: Longs) -> EditionText:
        """Returns the text of some entries, which must be in order."""
        words = DocumentWords.joined([words for _, _, words in self.words_by_lang(entries)])
        return EditionText(entries, words, self.entries, self.entry_labels.types.item(entries[0]))

    def _read_text(self, edition: int) -> EditionText:
        return self.text_of(self.entries_in(edition))
