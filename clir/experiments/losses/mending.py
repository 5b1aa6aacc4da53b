"""Mends a query's translation into one language, with the help of a native topic or of the relevant documents."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import log
from typing import NamedTuple

from clir import Engine, Query
from clir.settings import GUESSES
from clir.translation.result import Alternative, TranslatedWord

# A fainter guess does not count as having translated a word.
_FAINTEST_GUESS = 0.3
_MOST_ALTERNATIVES = 12
# A translation is right for some relevant documents if they have it so many times as often as the rest.
_LEAST_LIFT = 2


class Mending(NamedTuple):
    """`with_senses` has each word pinned to its right translations. `mended` also translates words that had none."""

    with_senses: Query
    mended: Query
    misread: Sequence[str] = ()  # the words whose heaviest translation is not right, though another is
    untranslated: Sequence[str] = ()


class Mender:
    def __init__(self, engine: Engine, lang: str, doc_lang: str) -> None:
        # A method that chooses one translation would hide the others.
        self._engine = engine.with_settings({"translation.method": "psq", "translation.list_all": True})
        self._lang = lang
        self._doc_lang = doc_lang
        self._index = engine.index(doc_lang)
        self._has_tables = bool(engine.pairs)

    def mending(self, query: Query, relevant: Sequence[str], native: str | None) -> Mending:
        """Returns the mended queries. `native` is the topic as a speaker of the documents' language put it."""
        if self._doc_lang == self._lang:
            return Mending(query, query)
        as_native = replace(query, translations={self._doc_lang: native}) if native else None
        if not self._has_tables or self._doc_lang in query.translations:
            untranslated = [] if self._has_tables else query.text.split()
            return Mending(query, as_native or query, untranslated=untranslated)

        shares = self._shares_in(relevant)
        native_terms = set(self._terms(native)) if native else None
        pins = {}
        misread = []
        untranslated = []
        for word in self._typed_words(query):
            options = [option for option in word.alternatives if _is_translation(option)][:_MOST_ALTERNATIVES]
            right = self._right_among(options, shares, native_terms)
            if right:
                pins[word.word] = [f"{self._doc_lang}:{option.word}" for option in right]
                if word.alternatives[0] not in right:
                    misread.append(word.word)
            elif native or not options:
                untranslated.append(word.word)
        with_senses = replace(query, pins={**pins, **query.pins})
        if as_native or not untranslated:
            return Mending(with_senses, as_native or with_senses, misread, untranslated)
        for typed, marker in zip(untranslated, self._markers(relevant, shares), strict=False):
            pins[typed] = [f"{self._doc_lang}:{marker}"]
        mended = replace(query, pins={**pins, **query.pins})
        return Mending(with_senses, mended, misread, untranslated)

    def _typed_words(self, query: Query) -> list[TranslatedWord]:
        """Returns each typed word once with its translations, and leaves out the parts of compounds."""
        typed = {word for word, _ in self._engine.analyse(query.text, lang=self._lang)}
        words = self._engine.translate(query, lang=self._lang, to=self._doc_lang).words
        distinct = {word.word: word for word in words if word.word in typed}
        return list(distinct.values())

    def _right_among(
        self, options: Sequence[Alternative], shares: Mapping[str, float], native_terms: set[str] | None
    ) -> list[Alternative]:
        """Returns the options that the native topic has, or else the one that best marks the relevant documents."""
        terms = {option: self._terms(option.word) for option in options}
        if native_terms is not None:
            return [option for option in options if terms[option] and native_terms.issuperset(terms[option])]
        worths = {}
        for option in options:
            worths[option] = min((self._worth(term, shares) for term in terms[option]), default=0)
        best = max(options, key=worths.__getitem__, default=None)
        return [best] if best and worths[best] > 0 else []

    def _markers(self, relevant: Sequence[str], shares: Mapping[str, float]) -> list[str]:
        """Returns the words of the relevant documents, with those that mark them best first."""
        words: dict[str, str] = {}
        for doc in relevant:
            text = self._index.document(doc).text
            for word, term in self._engine.analyse(text, lang=self._doc_lang):
                words[term] = word
        best = sorted(words, key=lambda term: (-self._worth(term, shares), term))
        return [words[term] for term in best]

    def _shares_in(self, relevant: Sequence[str]) -> dict[str, float]:
        """Returns for each term the share of the relevant documents that have it."""
        counts = Counter(term for doc in relevant for term in self._index.term_counts(doc))
        return {term: count / len(relevant) for term, count in counts.items()}

    def _worth(self, term: str, shares: Mapping[str, float]) -> float:
        """Returns the term's part in the divergence of the relevant documents from all, or 0 if it marks none."""
        share = shares.get(term, 0)
        if not share:
            return 0.0
        lift = share * len(self._index) / self._index.document_frequency(term, analysed=True)
        return share * log(lift) if lift >= _LEAST_LIFT else 0.0

    def _terms(self, text: str) -> list[str]:
        return [term for _, term in self._engine.analyse(text, lang=self._doc_lang)]


def _is_translation(option: Alternative) -> bool:
    return not option.is_absent and (option.source not in GUESSES or option.weight >= _FAINTEST_GUESS)
