"""The vocabulary that query words are linked into, and the links that spelling alone gives."""

from functools import lru_cache

import numpy as np

from clir.index.pieces import PieceIndex
from clir.settings import TranslationSettings
from clir.text.analyser import Analyser, Token
from clir.text.vocabulary import Vocabulary
from clir.translation.links import NO_LINKS, Links

REMEMBERED_WORDS = 20_000

_MOST_VARIANTS = 30
_LEAST_LIKENESS = 0.05


class Target:
    """An index's vocabulary or a table's. It is also the linker for queries in its own language."""

    def __init__(
        self, analyser: Analyser, vocabulary: Vocabulary, pieces: PieceIndex, settings: TranslationSettings
    ) -> None:
        self.analyser = analyser
        self.vocabulary = vocabulary
        self._pieces = pieces
        self._variant_weight = settings.variant_weight
        self.variants = lru_cache(REMEMBERED_WORDS)(self._variants)

    def links(self, token: Token) -> Links:
        return Links.strongest([self.plain_links(token), self.variants(token.term)])

    def plain_links(self, token: Token) -> Links:
        term = self.vocabulary.terms.find(token.term)
        return Links(np.array([term], np.int32), np.ones(1), np.ones(1)) if term >= 0 else NO_LINKS

    def _variants(self, term: str, inside: bool = False) -> Links:
        """The terms that hold most of this one or, with `inside`, that lie mostly inside it."""
        if not self._variant_weight:
            return NO_LINKS
        found = self._pieces.overlaps(term)
        inner, outer = (found.of_term, found.of_word) if inside else (found.of_word, found.of_term)
        # Missing pieces suggest another word, but further ones only a compound or an ending.
        likeness = inner**4 * outer**0.5
        weights = self._variant_weight * likeness
        return Links(found.terms, weights, weights / 2).take(likeness >= _LEAST_LIKENESS).likeliest(_MOST_VARIANTS)


def read_again(token: Token, analyser: Analyser) -> list[Token]:
    """A word of one language as another's analyser reads it."""
    return list({same.term: same for same in analyser.tokens(token.word)}.values()) or [token]
