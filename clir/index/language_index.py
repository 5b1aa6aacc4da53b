"""The index of one language's documents."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import Corpus
from clir.analysis.languages import resolve_language
from clir.analysis.multiword import longest_terms
from clir.analysis.provenance import stored_analyser, warn_if_outdated
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.errors import ClirError
from clir.index.character_ngrams import CharacterNgrams
from clir.index.postings import Postings
from clir.index.spellings import Spellings
from clir.runtime.arrays import Ints, Longs
from clir.runtime.logs import logger_of
from clir.settings import AnalysisSettings
from clir.storage.arrays import Guard, unnest
from clir.storage.store import Part, Store

log = logger_of(__name__)

_DOCUMENTS_BETWEEN_RELEASES = 5000
_DOCUMENTS_CHECKED = 5


class LanguageIndex:
    """Documents are numbered as they are stored. Each array is read, and checked, when it is first needed."""

    def __init__(self, lang: str, part: Part, analysis: AnalysisSettings = AnalysisSettings()) -> None:
        self.lang = lang
        self.part = part
        self._analysis = analysis

    def __reduce__(self) -> tuple[object, ...]:
        return _opened_again, (self.part.arrays.path.parents[1], self.lang, self.part.arrays.checksum, self._analysis)

    @cached_property
    def analyser(self) -> Analyser:
        analyser = stored_analyser(self.lang, self.part, self._analysis)
        if ":" in analyser.label:
            self._warn_if_changed(analyser)
        return analyser

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary.load(self.part.arrays)

    @cached_property
    def forms(self) -> Forms:
        return Forms.load(self.part.arrays)

    @cached_property
    def ngrams(self) -> CharacterNgrams:
        return CharacterNgrams.load(self.part.arrays, "pieces")

    @cached_property
    def spellings(self) -> Spellings:
        return Spellings.load(self.part.arrays, "spellings")

    @cached_property
    def postings(self) -> Postings:
        return Postings.load(self.part.arrays, "postings")

    @cached_property
    def ids(self) -> Strings:
        return Strings(**unnest("ids", self.part.arrays))

    @cached_property
    def id_ranks(self) -> Ints:
        """Each document's place in the order of the ids, which breaks ties."""
        return self.part.arrays["id_ranks"]

    def corpus_for(self, docs: Ints) -> Corpus:
        """The tokens of every document, of which only those of `docs` may be read."""
        guard, corpus = self._corpus
        guard.check(docs)
        return corpus

    def text(self, doc: int) -> str:
        guard, texts = self._texts
        guard.check([doc])
        return texts[doc]

    def documents(self) -> Iterator[tuple[str, str]]:
        """Every id and text."""
        for doc, doc_id in enumerate(self.ids):
            yield doc_id, self.text(doc)
            if not doc % _DOCUMENTS_BETWEEN_RELEASES:
                self.part.arrays.release()

    def find(self, doc_id: str) -> int:
        """The number of the document with this id, or -1."""
        by_id = self._by_id
        at = bisect_left(by_id, doc_id, key=self.ids.__getitem__)
        return int(by_id[at]) if at < len(by_id) and self.ids[by_id[at]] == doc_id else -1

    def terms_for(self, translation: str) -> list[tuple[str, int]]:
        """The words of a translation, less any stop words among others, each with its term's id or -1."""
        analyser, known = self.analyser, self.vocabulary.terms
        tokens = analyser.without_stop_words(translation) or analyser.tokens(translation)
        return [(token.word, known.find(token.term)) for token in longest_terms(tokens, analyser, known)]

    def term_counts(self, doc: int) -> Counter[int]:
        corpus = self.corpus_for(np.array([doc], np.int32))
        return Counter(corpus.between(doc, doc + 1).flattened().tokens.tolist())

    def _warn_if_changed(self, analyser: Analyser) -> None:
        """A user's code is known only by its name, so a few documents are analysed again."""
        for doc in range(0, len(self.ids), len(self.ids) // _DOCUMENTS_CHECKED + 1):
            terms = [self.vocabulary.terms.find(token.term) for token in analyser.tokens(self.text(doc))]
            if len(terms) != self.postings.doc_lengths[doc] or not set(terms) <= self.term_counts(doc).keys():
                log.warning(
                    "%s no longer gives the terms that %s has. Index it again.", analyser.label, self.part.origin
                )
                return

    @cached_property
    def _by_id(self) -> Longs:
        return self.id_ranks.argsort()

    @cached_property
    def _corpus(self) -> tuple[Guard, Corpus]:
        offsets = self.part.arrays["token_offsets"]
        guard, (tokens,) = self.part.arrays.in_rows(offsets, "tokens")
        return guard, Corpus(tokens, offsets, len(self.vocabulary))

    @cached_property
    def _texts(self) -> tuple[Guard, Strings]:
        offsets = self.part.arrays["texts.offsets"]
        guard, (data,) = self.part.arrays.in_rows(offsets, "texts.data")
        return guard, Strings(data, offsets)


def _opened_again(folder: Path, lang: str, checksum: str, analysis: AnalysisSettings) -> LanguageIndex:
    part = Store(folder, "index").open(lang).get(lang)
    if not part or part.arrays.checksum != checksum:
        raise ClirError(f"the {lang} documents in {folder} have changed since they were searched. Search again.")
    return LanguageIndex(lang, part, analysis)


def indexed_language(name: str, indexes: Collection[str]) -> str:
    """The code of a language that the index has."""
    lang = resolve_language(name)
    if lang not in indexes:
        held = ", ".join(indexes) or "nothing"
        raise ClirError(f"the index has {held}, but no {lang}. Add it with `clir index --lang {lang} FILE`.")
    return lang


def open_index(store: Store) -> dict[str, Part]:
    """Maps every language, in alphabetical order."""
    parts = store.open()
    if not parts:
        raise ClirError(
            f"there is no index in {store.folder}. Give its folder with --index, "
            f"or make one with `clir index --lang LANG FILE --index {store.folder}`."
        )
    for lang, part in parts.items():
        warn_if_outdated(part, f"clir index --lang {lang} --replace")
    return parts
