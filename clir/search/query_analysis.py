"""Turns the words of a query into the tokens that are translated."""

from collections.abc import Mapping, Set
from dataclasses import dataclass

from clir.analysis.analyser import Analyser, Token
from clir.analysis.compounds import Compounds
from clir.analysis.multiword import with_known_multiwords
from clir.analysis.normalise import fold, in_ascii_letters
from clir.analysis.strings import Strings
from clir.errors import over_limit
from clir.search.query import Wording
from clir.settings import Settings


@dataclass(frozen=True, eq=False)
class QueryAnalyser:
    analyser: Analyser
    known_terms: Strings | None  # of the queries' language, in the tables
    plain_terms: Strings | None  # the same without their diacritics, if multi-word terms are in Latin letters
    compounds: Compounds | None
    stop_words: frozenset[str] | None  # the user's own, folded, in place of the language's
    settings: Settings

    def tokens(self, wording: Wording, kept: Set[str] = frozenset()) -> list[Token]:
        """Returns the words, and then the parts of any compounds, which together count as much as the compound.

        They come last so that words which were typed side by side stay neighbours. The words that are to be `kept`
        are neither dropped nor split.
        """
        length = len(wording) if isinstance(wording, str) else sum(map(len, wording))
        if length > self.settings.limits.query:
            raise over_limit("the query has", "query", self.settings.limits.query, "characters")
        words, tokens = self._cut(wording, kept) if isinstance(wording, str) else self._cut_weighted(wording, kept)
        if not self.compounds:
            return tokens
        parts = []
        for word in words:
            pieces = () if word.word in kept else self.compounds.parts(word)
            parts += [Token(piece.word, piece.term, word.weight / len(pieces), is_part=True) for piece in pieces]
        return tokens + parts

    def words(self, text: str, kept: Set[str] = frozenset()) -> list[Token]:
        """Returns the words as they were typed, but for stop words."""
        return self._cut(text, kept)[0]

    def has_only_stop_words(self, text: str) -> bool:
        has_none = self.analyser.has_only_stop_words(text) if self.stop_words is None else not self._telling(text)
        return has_none and bool(self.analyser.tokens(text))

    def _cut(self, text: str, kept: Set[str]) -> tuple[list[Token], list[Token]]:
        """Returns the words, and the same with multi-word terms. A query of nothing but stop words keeps them."""
        words = self._telling(text) if self.settings.translation.drop_stop_words else []
        words = words or self.analyser.tokens(text)
        if kept:
            wanted = kept | {word.word for word in words}
            words = [token for token in self.analyser.tokens(text) if token.word in wanted]
        has_diacritics = not text.isascii() and in_ascii_letters(text) != text
        if has_diacritics:
            words = [word._replace(has_diacritics=True) for word in words]
        known = self.known_terms if has_diacritics or not self.plain_terms else self.plain_terms
        tokens = words
        if known and self.analyser.rules.multiword:
            tokens = with_known_multiwords(words, self.analyser, known)
        return words, tokens + self.analyser.joined_tokens(text)

    def _cut_weighted(self, weights: Mapping[str, float], kept: Set[str]) -> tuple[list[Token], list[Token]]:
        all_words = []
        all_tokens = []
        for text, weight in weights.items():
            if weight:
                words, tokens = self._cut(text, kept)
                all_words += [word._replace(weight=float(weight) * word.weight) for word in words]
                all_tokens += [token._replace(weight=float(weight) * token.weight) for token in tokens]
        return all_words, all_tokens

    def _telling(self, text: str) -> list[Token]:
        if self.stop_words is None:
            return self.analyser.without_stop_words(text)
        lang = self.analyser.lang
        return [token for token in self.analyser.tokens(text) if fold(token.word, lang) not in self.stop_words]
