"""Reads a query word as the other words that it may be: with diacritics, without them, or in another spelling."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.analysis.analyser import Analyser, Token
from clir.analysis.normalise import in_ascii_letters
from clir.analysis.vocabulary import Vocabulary
from clir.index.spellings import Spellings
from clir.runtime.arrays import Longs, offsets_of
from clir.translation.weighted_terms import TermSource, WeightedTerms

# Below 1, so that the word as it was typed comes first.
_HEAVIEST = 0.9
# For a query that has diacritics elsewhere, or a document that lacks them.
_UNLIKELY = 0.1
_MOST_READINGS = 8


@dataclass(frozen=True)
class Respelled:
    """`vocabulary` is of the query's language, as `source` knows it."""

    source: TermSource
    analyser: Analyser
    vocabulary: Vocabulary
    spellings: Spellings
    counts: Longs

    def translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        as_typed, each = self.source.translations(tokens), list(map(self._readings, tokens))
        if not any(each):
            return as_typed
        terms = np.array([term for readings in each for term in readings], np.int32)
        weights = np.array([weight for readings in each for weight in readings.values()])
        others = list(map(Token, self.vocabulary.words.at(terms), self.vocabulary.terms.at(terms)))
        readings = WeightedTerms(offsets_of(list(map(len, each))), terms, weights, weights)
        return WeightedTerms.strongest([as_typed, readings.then(self.source.translations(others))])

    def _readings(self, token: Token) -> dict[int, float]:
        word, find, plain = token.word.lower(), self.vocabulary.terms.find, self.analyser.plain_spelling
        key, is_bare = plain(word), in_ascii_letters(word) == word
        terms = (
            {find(self.analyser.term(key)), find(plain(token.term))}
            if key != word or not token.term.isascii()
            else set()
        )
        alike = {*self.spellings.terms_of(key), *self.spellings.terms_of(plain(token.term))}
        # A word with diacritics is not one with other diacritics.
        terms |= alike if is_bare else {term for term in alike if self.vocabulary.words[term].isascii()}
        if not (terms and (terms := terms - {-1, own := find(token.term)})):
            return {}
        counts = {term: self.counts.item(term) + 1 for term in sorted(terms)}
        total = sum(counts.values()) + (self.counts.item(own) if own >= 0 else 0)
        most = _UNLIKELY if token.has_diacritics and own >= 0 else _HEAVIEST
        best = sorted(counts, key=counts.__getitem__, reverse=True)[:_MOST_READINGS]
        return {term: most * (counts[term] / total) ** 0.5 for term in best}
