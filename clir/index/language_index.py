"""The index of one language's documents. However many segments it has, it looks like a fresh index of the live ones."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise, starmap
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
    """Live documents are numbered as they are stored. Each array is read, and checked, when it is first needed."""

    def __init__(self, lang: str, part: Part, analysis: AnalysisSettings = AnalysisSettings()) -> None:
        self.lang = lang
        self.part = part
        self._analysis = analysis

    def __reduce__(self) -> tuple[object, ...]:
        return _opened_again, (self.part.arrays.path.parents[1], self.lang, self.part.checksums, self._analysis)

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
        renumberings = [np.empty(0, np.int32)] if self._only else self._joined.renumberings
        parts = zip(self._live_docs, self._starts[:-1].tolist(), renumberings, strict=True)
        return [LiveSegment(segment, start, docs, renumbering) for (segment, docs), start, renumbering in parts]

    @property
    def doc_count(self) -> int:
        return int(self.part.metadata["documents"])

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return (self._only or self._joined).vocabulary

    @cached_property
    def forms(self) -> Forms:
        return self._only.forms if self._only else self._joined.forms()

    @cached_property
    def profile(self) -> Profile:
        return Profile.of(*(segment.live_words() for segment in self.segments))

    @cached_property
    def ngrams(self) -> CharacterNgrams | JoinedNgrams:
        return self._only.ngrams if self._only else self._joined.ngrams(self.analyser)

    @cached_property
    def spellings(self) -> Spellings:
        return self._only.spellings if self._only else self._joined.spellings(self.analyser)

    @cached_property
    def postings(self) -> Collected:
        return self._only.postings if self._only else JoinedPostings(self.segments, self._joined, self._numbers)

    @cached_property
    def ids(self) -> Strings:
        return self._only.ids if self._only else Strings.joined([s.ids.take(own) for s, own in self._live_docs])

    @cached_property
    def id_ranks(self) -> Ints:
        """Each document's place in the order of the ids, which breaks ties."""
        if self._only:
            return self._only.id_ranks
        _, ranks = union([s.by_id[0] for s in self.segments], [s.is_live[s.by_id[1]] for s in self.segments])
        return frozen(
            np.concatenate([of[s.id_ranks[own]] for of, (s, own) in zip(ranks, self._live_docs, strict=True)])
        )

    @cached_property
    def name_lengths(self) -> Ints:
        """How many of each document's first words are those of its names. It is empty if none has any."""
        if not any(len(segment.name_lengths) for segment in self.segments):
            return self.segments[0].name_lengths
        # Resizing an empty array gives zeros.
        lengths = [np.resize(segment.name_lengths, len(segment.is_live))[docs] for segment, docs in self._live_docs]
        return frozen(np.concatenate(lengths))

    @property
    def part_count(self) -> int:
        """How many of its documents are only parts of documents in other languages."""
        return int(self.part.metadata.get("parts", 0))

    @cached_property
    def is_part(self) -> Flags:
        return self.flags(lambda segment: segment.is_part)

    @cached_property
    def links(self) -> Longs:
        """Each document's `InputDocument.link`."""
        return np.concatenate([segment.links[docs] for segment, docs in self._live_docs])

    @property
    def deleted_count(self) -> int:
        """The number of deleted documents that its segments still hold."""
        return sum(len(segment.is_live) for segment in self.segments) - self.doc_count

    @property
    def prefixes_ids(self) -> bool:
        return bool(self.part.metadata["prefix_ids"])

    @cached_property
    def file_counts(self) -> Counter[str]:
        """The number of documents from each file, by its key. Those that came from no file are under ""."""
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
        """The tokens of these documents, in this order."""
        if self._only:
            return self._only.corpus_of(docs)
        owners = self._starts.searchsorted(docs, "right") - 1
        own = self._own_numbers[docs]
        each = [(at, self.segments[at].tokens, np.flatnonzero(owners == at)) for at in set(owners.tolist())]
        counts = np.empty(len(docs), np.int64)
        for _, stored, rows in each:
            counts[rows] = stored.counts(own[rows])
        offsets = offsets_of(counts)
        tokens = np.empty(counts.sum(), np.int32)
        for at, stored, rows in each:
            stored.read(own[rows], tokens, offsets[rows], self._joined.renumberings[at])
        return Corpus(frozen(tokens), frozen(offsets), len(self._joined.terms))

    def pieces_of(self, docs: Ints) -> list[slice]:
        """Ranges of `docs` whose tokens are few enough to hold at once."""
        lengths = self.postings.doc_lengths[docs]
        if lengths.sum() <= _WORDS_AT_ONCE:
            return [slice(0, len(docs))]
        return list(starmap(slice, pairwise(cuts_of(offsets_of(lengths + 1), _WORDS_AT_ONCE))))

    def locate(self, doc: int) -> tuple[Segment, int]:
        """Its segment, and its number there."""
        if self._only:
            return self._only, doc
        return self.segments[self._starts.searchsorted(doc, "right") - 1], self._own_numbers.item(doc)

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
        """Of its text, which names it in any index for as long as it is unchanged."""
        return xxh3_64_intdigest(self.analysed_text(doc).encode())

    def fields(self, doc: int) -> dict[str, Any]:
        segment, own = self.locate(doc)
        return segment.fields(own)

    def file(self, doc: int) -> str:
        """The key of the one that it came from, if any."""
        segment, own = self.locate(doc)
        return segment.files[0][int(segment.files[1][own])]

    def documents(self) -> Iterator[InputDocument]:
        return (document for segment in self.segments for document in segment.documents(segment.is_live))

    def find(self, doc_id: str) -> int:
        """The number of the document with this id, or -1."""
        return int(self.find_all(Strings.of([doc_id]))[0])

    def find_all(self, ids: Strings) -> Ints:
        found = np.full(len(ids), -1, np.int32)
        for segment, numbers in zip(self.segments, self._numbers, strict=True):
            in_order, docs = segment.by_id
            places = in_order.find_all(ids)
            np.maximum(found, np.where(places < 0, places, numbers[docs[places]]), out=found)
        return found

    def flags(self, of_segment: Callable[[Segment], Flags]) -> Flags:
        """One for each live document, from one for each document of each segment."""
        each = [of_segment(s)[s.is_live] if s.deletions else of_segment(s) for s in self.segments]
        return each[0] if self._only else np.concatenate(each)

    def by_segment(self, flags: Flags) -> list[Flags]:
        """The other way round. Deleted documents are not flagged."""
        return [np.append(flags, False)[numbers] for numbers in self._numbers]

    def terms_for(self, translation: str) -> list[tuple[Token, int]]:
        """The words of a translation, less any stop words among others, each with its term's id or -1."""
        analyser = self.analyser
        known = self.vocabulary.terms
        tokens = analyser.without_stop_words(translation) or analyser.tokens(translation)
        return [(token, known.find(token.term)) for token in longest_terms(tokens, analyser, known)]

    def term_counts(self, doc: int) -> Counter[int]:
        return Counter(self.corpus_of(np.array([doc], np.int32)).flattened().tokens.tolist())

    def _warn_if_changed(self, analyser: Analyser) -> None:
        """A user's code is known only by its name, so a few documents are analysed again."""
        for doc in range(0, len(self.ids), len(self.ids) // _DOCUMENTS_CHECKED + 1):
            tokens = analyser.tokens(self.document(doc).names) + analyser.tokens(self.analysed_text(doc))
            terms = [self.vocabulary.terms.find(token.term) for token in tokens]
            if len(terms) != self.postings.doc_lengths[doc] or not set(terms) <= self.term_counts(doc).keys():
                log.warning(
                    "%s no longer gives the terms that %s has. Index it again.", analyser.label, self.part.origin
                )
                return

    @cached_property
    def _only(self) -> Segment | None:
        """The segment that is the whole index, if one is."""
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
        return offsets_of([len(own) for _, own in self._live_docs])

    @cached_property
    def _own_numbers(self) -> Ints:
        return np.concatenate([own for _, own in self._live_docs])

    @cached_property
    def _numbers(self) -> list[Ints]:
        """Of each document of each segment, or -1 if it is deleted."""
        numbers = [np.full(len(segment.is_live), -1, np.int32) for segment in self.segments]
        for of_segment, (_, own), start in zip(numbers, self._live_docs, self._starts, strict=False):
            of_segment[own] = np.arange(start, start + len(own))
        return numbers


def _opened_again(folder: Path, lang: str, checksums: tuple[str, ...], analysis: AnalysisSettings) -> LanguageIndex:
    part = Store(folder, "index").open(lang).get(lang)
    if not part or part.checksums != checksums:
        raise ClirError(f"the {lang} documents in {folder} have changed since they were searched. Search again.")
    return LanguageIndex(lang, part, analysis)


def indexed_language(name: str, indexes: Collection[str]) -> str:
    """The code of a language that the index has."""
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
    facts = {name: entry["facts"] for name, entry in sorted(store.manifest().parts.items()) if is_language(name)}
    counts = {lang: of_lang["documents"] - of_lang.get("parts", 0) for lang, of_lang in facts.items()}
    return {lang: count for lang, count in counts.items() if count}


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
