"""The index of one language's documents. However many segments it has, it looks like a fresh index of the live ones."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from xxhash import xxh3_64_intdigest

from clir.analysis.analyser import Analyser, Token
from clir.analysis.corpus import Corpus
from clir.analysis.languages import resolve_language
from clir.analysis.multiword import longest_terms
from clir.analysis.profiles import Profile
from clir.analysis.provenance import stored_analyser, warn_if_outdated
from clir.analysis.strings import Strings, union
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.analysis.word_spans import WordSpans
from clir.documents.document import InputDocument
from clir.errors import ClirError
from clir.index.character_ngrams import CharacterNgrams
from clir.index.joined_postings import JoinedPostings
from clir.index.joined_terms import JoinedNgrams, JoinedTerms
from clir.index.long_documents import LongDocuments
from clir.index.postings import Collected
from clir.index.segment import Segment, segments_of
from clir.index.spellings import Spellings
from clir.legacy.segments import adapted
from clir.runtime.arrays import Flags, Ints, Longs, cuts_of, frozen, offsets_of
from clir.runtime.logs import logger_of
from clir.settings import AnalysisSettings
from clir.storage.store import Part, Store, is_language

log = logger_of(__name__)

_DOCUMENTS_CHECKED = 5
_WORDS_AT_ONCE = 1 << 22


@dataclass(frozen=True)
class LiveSegment:
    segment: Segment
    start: int  # the index's number for its first live document
    docs: Ints  # its own numbers for its live documents
    renumbering: Ints  # the index's number for each of its terms; empty if they are the same


class LanguageIndex:
    """Numbers the live documents of its segments from 0, in the order in which they are stored.

    A document's number in its segment is its local number. With two segments, and one document deleted:

        segment       0  0        0  1  1
        local number  0  1        2  0  1
        number        0  deleted  1  2  3

    Each array is read, and checked, when it is first needed.
    """

    def __init__(self, lang: str, part: Part, analysis: AnalysisSettings = AnalysisSettings()) -> None:
        self.lang = lang
        self.part = part
        self._analysis = analysis

    def __reduce__(self) -> tuple[object, ...]:
        folder = self.part.arrays.path.parents[1]
        return _opened_again, (folder, self.lang, self.part.checksums, self._analysis)

    @cached_property
    def analyser(self) -> Analyser:
        analyser = stored_analyser(self.lang, self.part, self._analysis)
        if ":" in analyser.label:
            self._warn_if_changed(analyser)
        return analyser

    @cached_property
    def segments(self) -> list[Segment]:
        analyser = partial(stored_analyser, self.lang, self.part, self._analysis)
        return [adapted(segment, analyser) for segment in segments_of(self.part)]

    @cached_property
    def live_segments(self) -> list[LiveSegment]:
        renumberings = [np.empty(0, np.int32)] if self._sole_segment else self._joined.renumberings
        parts = zip(self._live_docs, self._starts[:-1].tolist(), renumberings, strict=True)
        return [LiveSegment(segment, start, docs, renumbering) for (segment, docs), start, renumbering in parts]

    @property
    def doc_count(self) -> int:
        return int(self.part.metadata["documents"])

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return (self._sole_segment or self._joined).vocabulary

    @cached_property
    def forms(self) -> Forms:
        return self._sole_segment.forms if self._sole_segment else self._joined.forms()

    @cached_property
    def profile(self) -> Profile:
        return Profile.of(*(segment.live_words() for segment in self.segments))

    @cached_property
    def ngrams(self) -> CharacterNgrams | JoinedNgrams:
        return self._sole_segment.ngrams if self._sole_segment else self._joined.ngrams(self.analyser)

    @cached_property
    def spellings(self) -> Spellings:
        return self._sole_segment.spellings if self._sole_segment else self._joined.spellings(self.analyser)

    @cached_property
    def postings(self) -> Collected:
        return (
            self._sole_segment.postings
            if self._sole_segment
            else JoinedPostings(self.segments, self._joined, self._numbers)
        )

    @cached_property
    def ids(self) -> Strings:
        if self._sole_segment:
            return self._sole_segment.ids
        return Strings.joined([segment.ids.take(docs) for segment, docs in self._live_docs])

    @cached_property
    def id_ranks(self) -> Ints:
        """Returns each document's place in the order of the ids, which breaks ties."""
        if self._sole_segment:
            return self._sole_segment.id_ranks
        id_lists = []
        are_live = []
        for segment in self.segments:
            sorted_ids, docs = segment.by_id
            id_lists.append(sorted_ids)
            are_live.append(segment.is_live[docs])
        _, renumberings = union(id_lists, are_live)
        ranks = []
        for renumbering, (segment, docs) in zip(renumberings, self._live_docs, strict=True):
            ranks.append(renumbering[segment.id_ranks[docs]])
        return frozen(np.concatenate(ranks))

    @cached_property
    def name_lengths(self) -> Ints:
        """Returns how many of each document's first words are those of its names. It is empty if none has any."""
        if not any(len(segment.name_lengths) for segment in self.segments):
            return self.segments[0].name_lengths
        # Resizing an empty array gives zeros.
        lengths = [np.resize(segment.name_lengths, len(segment.is_live))[docs] for segment, docs in self._live_docs]
        return frozen(np.concatenate(lengths))

    @property
    def part_count(self) -> int:
        """Returns how many of its documents are only parts of documents in other languages."""
        return int(self.part.metadata.get("parts", 0))

    @cached_property
    def is_part(self) -> Flags:
        return self.flags(lambda segment: segment.is_part)

    @cached_property
    def links(self) -> Longs:
        """Returns each document's `InputDocument.link`."""
        return np.concatenate([segment.links[docs] for segment, docs in self._live_docs])

    @property
    def deleted_count(self) -> int:
        """Returns the number of deleted documents that its segments still hold."""
        return sum(len(segment.is_live) for segment in self.segments) - self.doc_count

    @property
    def prefixes_ids(self) -> bool:
        return bool(self.part.metadata["prefix_ids"])

    @cached_property
    def file_counts(self) -> Counter[str]:
        """Counts the documents from each file, by its key. Those that came from no file are under ""."""
        counts = Counter[str]()
        for segment in self.segments:
            keys, places = segment.files
            sizes = np.bincount(places[segment.is_live], minlength=len(keys))
            counts.update(dict(zip(keys, sizes.tolist(), strict=True)))
        return +counts

    def docs_from(self, key: str) -> Ints:
        """Returns the documents that came from the file with this key."""
        segments = zip(self.segments, self._numbers, strict=True)
        docs = np.concatenate([numbers[segment.field_index.docs_from(key)] for segment, numbers in segments])
        return docs[docs >= 0]

    def text_sizes(self) -> Longs:
        """Returns the bytes in each document's text."""
        return np.concatenate([np.diff(segment.texts.offsets)[segment.is_live] for segment in self.segments])

    def corpus_of(self, docs: Ints) -> Corpus:
        """Returns the tokens of these documents, in this order."""
        if self._sole_segment:
            return self._sole_segment.corpus_of(docs)
        owners = self._starts.searchsorted(docs, "right") - 1
        local_docs = self._local_numbers[docs]
        rows_by_segment = {number: np.flatnonzero(owners == number) for number in set(owners.tolist())}
        counts = np.empty(len(docs), np.int64)
        for number, rows in rows_by_segment.items():
            counts[rows] = self.segments[number].tokens.counts(local_docs[rows])
        offsets = offsets_of(counts)
        tokens = np.empty(counts.sum(), np.int32)
        for number, rows in rows_by_segment.items():
            renumbering = self._joined.renumberings[number]
            self.segments[number].tokens.read(local_docs[rows], tokens, offsets[rows], renumbering)
        return Corpus(frozen(tokens), frozen(offsets), len(self._joined.terms))

    def pieces_of(self, docs: Ints) -> list[slice]:
        """Returns ranges of `docs` whose tokens are few enough to hold at once."""
        lengths = self.postings.doc_lengths[docs]
        if lengths.sum() <= _WORDS_AT_ONCE:
            return [slice(0, len(docs))]
        cuts = cuts_of(offsets_of(lengths + 1), _WORDS_AT_ONCE)
        return [slice(first, last) for first, last in pairwise(cuts)]

    def locate(self, doc: int) -> tuple[Segment, int]:
        """Returns a document's segment, and its number there."""
        if self._sole_segment:
            return self._sole_segment, doc
        segment = self.segments[self._starts.searchsorted(doc, "right") - 1]
        return segment, self._local_numbers.item(doc)

    def document(self, doc: int) -> InputDocument:
        segment, number = self.locate(doc)
        return segment.document(number)

    def text(self, doc: int) -> str:
        segment, number = self.locate(doc)
        return segment.whole_text(number)

    def analysed_text(self, doc: int) -> str:
        """Returns all of the text or, if the document is mainly in another language, its part in this one."""
        segment, number = self.locate(doc)
        return segment.texts[number]

    def word_spans(self, doc: int) -> WordSpans:
        segment, number = self.locate(doc)
        return segment.word_spans(number)

    def digest(self, doc: int) -> int:
        """Returns a digest of a document's text, which names it in any index for as long as it is unchanged."""
        return xxh3_64_intdigest(self.analysed_text(doc).encode())

    def fields(self, doc: int) -> dict[str, Any]:
        segment, number = self.locate(doc)
        return segment.fields(number)

    def file(self, doc: int) -> str:
        """Returns the key of the file that a document came from, or "" if there is none."""
        segment, number = self.locate(doc)
        keys, places = segment.files
        return keys[int(places[number])]

    def documents(self) -> Iterator[InputDocument]:
        return (document for segment in self.segments for document in segment.documents(segment.is_live))

    def find(self, doc_id: str) -> int:
        """Returns the number of the document with this id, or -1."""
        return int(self.find_all(Strings.of([doc_id]))[0])

    def find_all(self, ids: Strings) -> Ints:
        """Returns the number of the document with each id, or -1."""
        docs = np.full(len(ids), -1, np.int32)
        for segment, numbers in zip(self.segments, self._numbers, strict=True):
            sorted_ids, local_docs = segment.by_id
            places = sorted_ids.find_all(ids)
            in_segment = np.where(places < 0, places, numbers[local_docs[places]])
            # An id is live in one segment at most, and all the others give -1.
            np.maximum(docs, in_segment, out=docs)
        return docs

    def flags(self, of_segment: Callable[[Segment], Flags]) -> Flags:
        """Returns a flag for each live document. `of_segment` gives one for each of a segment's documents."""
        live_flags = []
        for segment in self.segments:
            flags = of_segment(segment)
            live_flags.append(flags[segment.is_live] if segment.deletions else flags)
        return live_flags[0] if self._sole_segment else np.concatenate(live_flags)

    def by_segment(self, flags: Flags) -> list[Flags]:
        """Turns a flag for each live document into the flags of each segment. Deleted documents are not flagged."""
        padded = np.append(flags, False)  # a deleted document has the number -1
        return [padded[numbers] for numbers in self._numbers]

    def terms_for(self, translation: str) -> list[tuple[Token, int]]:
        """Returns the words of a translation, less any stop words among others, each with its term's id or -1."""
        analyser = self.analyser
        known = self.vocabulary.terms
        tokens = analyser.without_stop_words(translation) or analyser.tokens(translation)
        return [(token, known.find(token.term)) for token in longest_terms(tokens, analyser, known)]

    def term_counts(self, doc: int) -> Counter[int]:
        corpus = self.corpus_of(np.array([doc], np.int32))
        return Counter(corpus.flattened().tokens.tolist())

    def _warn_if_changed(self, analyser: Analyser) -> None:
        """Analyses a few documents again to see whether a user's code has changed, since only its name is stored."""
        for doc in range(0, len(self.ids), len(self.ids) // _DOCUMENTS_CHECKED + 1):
            tokens = analyser.tokens(self.document(doc).names) + analyser.tokens(self.analysed_text(doc))
            terms = [self.vocabulary.terms.find(token.term) for token in tokens]
            if len(terms) != self.postings.doc_lengths[doc] or not set(terms) <= self.term_counts(doc).keys():
                log.warning(
                    "%s no longer gives the terms that %s has. Index it again.", analyser.label, self.part.origin
                )
                return

    @cached_property
    def _sole_segment(self) -> Segment | None:
        """Returns the segment that is the whole index, if one is."""
        return self.segments[0] if len(self.segments) == 1 and not self.segments[0].deletions else None

    @cached_property
    def long_documents(self) -> LongDocuments:
        return LongDocuments(self.corpus_of)

    @cached_property
    def _joined(self) -> JoinedTerms:
        return JoinedTerms(self.segments)

    @cached_property
    def _live_docs(self) -> list[tuple[Segment, Ints]]:
        return [(segment, np.flatnonzero(segment.is_live).astype(np.int32)) for segment in self.segments]

    @cached_property
    def _starts(self) -> Longs:
        """Returns the number of each segment's first live document, and then the count of all."""
        return offsets_of([len(docs) for _, docs in self._live_docs])

    @cached_property
    def _local_numbers(self) -> Ints:
        return np.concatenate([docs for _, docs in self._live_docs])

    @cached_property
    def _numbers(self) -> list[Ints]:
        """Returns the index's number for each document of each segment, or -1 if it is deleted."""
        by_segment = []
        for (segment, docs), start in zip(self._live_docs, self._starts[:-1], strict=True):
            numbers = np.full(len(segment.is_live), -1, np.int32)
            numbers[docs] = np.arange(start, start + len(docs))
            by_segment.append(numbers)
        return by_segment


def _opened_again(folder: Path, lang: str, checksums: tuple[str, ...], analysis: AnalysisSettings) -> LanguageIndex:
    part = Store(folder, "index").open(lang).get(lang)
    if not part or part.checksums != checksums:
        raise ClirError(f"the {lang} documents in {folder} have changed since they were searched. Search again.")
    return LanguageIndex(lang, part, analysis)


def indexed_language(name: str, indexes: Collection[str]) -> str:
    """Returns the code of a language, and refuses one that the index lacks."""
    lang = resolve_language(name)
    if lang not in indexes:
        held = ", ".join(indexes) or "nothing"
        raise ClirError(f"the index has {held}, but no {lang}. Add it with `clir index --lang {lang} FILE`.")
    return lang


def open_languages(store: Store) -> dict[str, Part]:
    """Maps every language, in alphabetical order. There may be none."""
    return store.open(is_language)


def sound_languages(store: Store) -> dict[str, Part]:
    return {name: part for name, part in store.sound_parts().items() if is_language(name)}


def document_counts(store: Store) -> dict[str, int]:
    entries = sorted(store.manifest().parts.items())
    return {name: entry["facts"]["documents"] for name, entry in entries if is_language(name)}


def main_counts(store: Store) -> dict[str, int]:
    """Counts each document in its main language alone, and leaves out the languages that have none."""
    counts = {}
    for name, entry in sorted(store.manifest().parts.items()):
        if not is_language(name):
            continue
        count = entry["facts"]["documents"] - entry["facts"].get("parts", 0)
        if count:
            counts[name] = count
    return counts


def open_index(store: Store) -> dict[str, Part]:
    """Maps every language, and refuses an index that has none."""
    parts = open_languages(store)
    if not parts and store.names():
        raise ClirError(f"{store.folder} has no documents left. Add some with `clir index FOLDER --sync`.")
    if not parts:
        raise ClirError(
            f"there is no index in {store.folder}. Give its folder with --index, "
            f"or make one with `clir index FOLDER --index {store.folder}`."
        )
    for lang, part in parts.items():
        warn_if_outdated(part, f"clir index --lang {lang} --replace")
    return parts
