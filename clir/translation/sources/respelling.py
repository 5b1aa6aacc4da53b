"""Reads a query word as the other words that it may be: with diacritics, without them, or in another spelling."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from clir.analysis.analyser import Analyser, Token
from clir.analysis.normalise import in_ascii_letters
from clir.analysis.string_lists import StringLists
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.index.spellings import Spellings
from clir.runtime.arrays import Flags, Longs, offsets_of
from clir.translation.provenance import Source
from clir.translation.rows import Rows
from clir.translation.sources.words import TermSource, Words

# Below 1, so that the word as it was typed comes first.
_HEAVIEST = 0.9
# For a query that has diacritics elsewhere, or a document that lacks them.
_UNLIKELY = 0.1
_MOST_READINGS = 8
_WORDS_IN_A_CALL = 256


@dataclass(frozen=True, eq=False)
class KnownWords:
    """The words of the query's language, as a table or an index knows them."""

    analyser: Analyser
    vocabulary: Vocabulary
    spellings: Spellings
    counts: Longs

    def readings(self, token: Token) -> dict[Token, float]:
        """Returns the other words that a token may be, with their weights."""
        terms = self._other_terms(token)
        typed_term = self.vocabulary.terms.find(token.term)
        terms -= {-1, typed_term}
        counts = {term: self.counts.item(term) + 1 for term in sorted(terms)}
        total = sum(counts.values())
        heaviest = _HEAVIEST
        if typed_term >= 0:
            total += self.counts.item(typed_term)
            if token.has_diacritics:
                heaviest = _UNLIKELY
        readings = {}
        for term in sorted(counts, key=counts.__getitem__, reverse=True)[:_MOST_READINGS]:
            reading = Token(self.vocabulary.words[term], self.vocabulary.terms[term])
            readings[reading] = heaviest * (counts[term] / total) ** 0.5
        return readings

    def _other_terms(self, token: Token) -> set[int]:
        word = token.word.lower()
        plain_word, plain_term = _plain_spellings(self.analyser, token)
        terms = {*self.spellings.terms_of(plain_word), *self.spellings.terms_of(plain_term)}
        if in_ascii_letters(word) != word:
            # A word with diacritics is not one with other diacritics.
            terms = {term for term in terms if self.vocabulary.words[term].isascii()}
        if plain_word != word or not token.term.isascii():
            terms.add(self.vocabulary.terms.find(self.analyser.term(plain_word)))
            terms.add(self.vocabulary.terms.find(plain_term))
        return terms


class Respelled:
    """Asks a source for each word, and for its other readings too. A language with no known words has none."""

    def __init__(self, source: TermSource, known: Sequence[KnownWords | None]) -> None:
        self._source = source
        self._known = known
        self._keys = StringLists(words.spellings.keys if words else None for words in known)

    def translate(self, words: Words) -> Rows:
        readings: list[dict[Token, float]] = [{}] * len(words)
        for at in self._may_have_readings(words).nonzero()[0].tolist():
            known = self._known[words.langs[at]]
            readings[at] = known.readings(words.tokens[at]) if known else {}
        others = [token for word_readings in readings for token in word_readings]
        if not others:
            return self._source.translate(words)
        sizes = list(map(len, readings))
        rows = self._source.translate(
            Words([*words.tokens, *others], np.append(words.langs, words.langs.repeat(sizes)))
        )
        as_typed = rows.of_words(np.arange(len(words)))
        of_others = rows.of_words(np.arange(len(words), rows.word_count))
        weights = np.array([weight for word_readings in readings for weight in word_readings.values()])
        first_steps = Rows.of(offsets_of(sizes), np.zeros(len(others), np.int32), weights, weights, Source.RESPELLING)
        return Rows.strongest([as_typed, first_steps.then(of_others)])

    def _may_have_readings(self, words: Words) -> Flags:
        """Flags the words that may have other readings.

        Most words are spelled plainly, and no other word has their plain spelling. One search shows that.
        """
        keys: list[str] = []
        is_unusual = []
        for token, lang in zip(words.tokens, words.langs.tolist(), strict=True):
            known = self._known[lang]
            plain_word, plain_term = _plain_spellings(known.analyser, token) if known else ("", "")
            keys += plain_word, plain_term
            is_unusual.append(plain_word != token.word.lower() or plain_term != token.term)
        is_key = self._keys.find(words.langs.repeat(2), Strings.of(keys)) >= 0
        return np.asarray(is_key[::2] | is_key[1::2] | np.array(is_unusual, bool))


@lru_cache(_WORDS_IN_A_CALL)
def _plain_spellings(analyser: Analyser, token: Token) -> tuple[str, str]:
    """Returns a token's word and term in plain spelling. It is cached, since a word comes once for each language."""
    return analyser.plain_spelling(token.word.lower()), analyser.plain_spelling(token.term)
