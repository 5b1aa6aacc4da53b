"""Translates queries from one language into the terms of another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from clir.index.language_index import LanguageIndex
from clir.kernels import Floats
from clir.retrieval.query import QueryWord
from clir.settings import TranslationSettings
from clir.text.analyser import Analyser, Token
from clir.translation.candidates import Candidate, read_again, translations, untranslated
from clir.translation.pair import Direction
from clir.translation.reranker import Reranker
from clir.translation.result import Alternative, Reading, TranslatedWord, Translation

_REMEMBERED_WORDS = 20_000


@dataclass(frozen=True)
class WeighedWord:
    word: str
    candidates: Sequence[Candidate]
    factors: Floats
    general_probability: float | None = None


@dataclass(frozen=True)
class WeighedQuery:
    lang: str
    words: Sequence[WeighedWord]
    readings: Callable[[], list[Reading]] = list  # found only for display, since psq searches without them

    def for_search(self) -> list[QueryWord]:
        query = []
        for word in self.words:
            terms = np.array([candidate.collection_term for candidate in word.candidates], np.int32)
            weights = word.factors * [candidate.p_query_given_term for candidate in word.candidates]
            used = (terms >= 0) & (weights > 0)
            query.append(QueryWord(word.word, terms[used], weights[used], word.general_probability))
        return query

    def for_reading(self) -> Translation:
        words = []
        for word in self.words:
            weighed = sorted(
                zip(word.candidates, word.factors.tolist(), strict=True),
                key=lambda pair: -pair[0].p_term_given_query * pair[1],
            )
            alternatives = (Alternative(c.word, c.p_query_given_term, factor) for c, factor in weighed if factor > 0)
            words.append(TranslatedWord(word.word, tuple(alternatives)))
        return Translation(self.lang, tuple(words), tuple(self.readings()))


class PassThrough:
    """Leaves the words as they are: for documents in the query's language, and for `translation.method=none`."""

    def __init__(self, query_lang: str, doc_analyser: Analyser, index: LanguageIndex | None) -> None:
        self._query_lang = query_lang
        self.doc_analyser = doc_analyser
        self._vocabulary = index.vocabulary if index else None

    def translate(self, tokens: Sequence[Token]) -> WeighedQuery:
        words = []
        for token in tokens:
            # Out of its context, a word of a script without spaces might be cut differently.
            same = [token] if self._query_lang == self.doc_analyser.lang else read_again(token, self.doc_analyser)
            words.append(WeighedWord(token.word, untranslated(same, self._vocabulary), np.ones(len(same))))
        return WeighedQuery(self.doc_analyser.lang, words)


class Translator:
    """Word frequencies and triggers come from the index, or without one from the training sentences."""

    def __init__(self, direction: Direction, index: LanguageIndex | None, settings: TranslationSettings) -> None:
        self.doc_analyser = direction.doc.analyser
        self._direction = direction
        self._settings = settings
        self._vocabulary = index.vocabulary if index else direction.doc.vocabulary
        self._reranker = Reranker(direction.doc.lm, index.postings if index else direction.doc.sentences, settings)
        self._candidates = lru_cache(_REMEMBERED_WORDS)(self._find_candidates)

    def translate(self, tokens: Sequence[Token]) -> WeighedQuery:
        candidates = [self._candidates(token) for token in tokens]
        lattice = [slot[: self._settings.candidates] for slot in candidates]
        words = []
        for token, slot, reranked in zip(tokens, candidates, self._reranker.factors(lattice), strict=True):
            # Only psq keeps the candidates that did not make the lattice.
            factors = np.full(len(slot), float(self._settings.method == "psq"))
            factors[: len(reranked)] = reranked
            words.append(WeighedWord(token.word, slot, factors, self._general_probability(token)))
        return WeighedQuery(self.doc_analyser.lang, words, partial(self._reranker.readings, lattice))

    def _find_candidates(self, token: Token) -> list[Candidate]:
        candidates = translations(token, self._direction, self._vocabulary)
        if self._settings.rerank or self._settings.method == "psq":
            # A term that no document holds would only take up a place in the lattice.
            return [candidate for candidate in candidates if candidate.collection_term >= 0] or candidates[:1]
        return candidates

    def _general_probability(self, token: Token) -> float | None:
        side = self._direction.query
        if not side.sentences.token_count:
            return None
        term = side.vocabulary.terms.find(token.term)
        return (int(side.sentences.term_totals[term]) if term >= 0 else 0) / side.sentences.token_count
