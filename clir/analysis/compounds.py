"""Splits a compound where its parts are commoner than it is, after Koehn and Knight (2003)."""

from collections.abc import Sequence
from functools import lru_cache

from clir.analysis.analyser import Analyser, Token
from clir.analysis.strings import Strings
from clir.runtime.arrays import Longs
from clir.runtime.cache import CACHED_WORDS

_SHORTEST_PART = 4
_LONGEST_WORD = 60
# Of the last part's letters, those that must lie in the word's stem. Otherwise an ending could pass for a word.
_IN_THE_STEM = 3
# A word that was seen this often is well enough known as a whole.
_COMMON = 100


class Compounds:
    """Splits compounds without rules for a language, since the stemmer takes off most letters that link parts."""

    def __init__(self, analyser: Analyser, texts: Sequence[tuple[Strings, Longs]]) -> None:
        """Prepares to cut words into the terms of some texts.

        Each of `texts` is a sorted list of terms, with how often each was seen.
        """
        self._analyser = analyser
        self._texts = texts
        self._count = lru_cache(CACHED_WORDS)(self._find_count)
        self.parts = lru_cache(CACHED_WORDS)(self._parts)

    def _parts(self, token: Token) -> tuple[Token, ...]:
        """Returns the parts of a compound, or an empty tuple for any other word."""
        word = token.word
        analyser = self._analyser
        cuts = range(_SHORTEST_PART, min(len(word) - _SHORTEST_PART, len(token.term) - _IN_THE_STEM) + 1)
        if not cuts or len(word) > _LONGEST_WORD or not word[0].isalpha() or " " in word:
            return ()
        whole_count = self._count(token.term)
        if whole_count > _COMMON:
            return ()
        best: tuple[Token, ...] = ()
        highest = 0
        for cut in cuts:
            last_count = self._count(analyser.term(word[cut:]))
            if last_count <= whole_count:
                continue
            first_count = self._count(analyser.term(word[:cut]))
            if first_count <= whole_count or first_count * last_count <= highest:
                continue
            halves = (word[:cut], word[cut:])
            if not any(map(analyser.is_stop_word, halves)):
                best = tuple(Token(half, analyser.term(half)) for half in halves)
                highest = first_count * last_count
        parts: tuple[Token, ...] = ()
        for half in best:
            parts += self.parts(half) or (half,)
        return parts

    def _find_count(self, term: str) -> int:
        count = 0
        for terms, totals in self._texts:
            place = terms.find(term)
            if place >= 0:
                count += totals.item(place)
        return count
