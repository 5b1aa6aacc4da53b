"""Turns the words of a query into the tokens that are translated."""

from collections.abc import Set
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
        """The words, and then the parts of any compounds. A compound's parts together count as much as it does.

        They come last so that words which were typed side by side stay neighbours. The words that are to be `kept`
        are neither dropped nor split.
        """
        if (len(wording) if isinstance(wording, str) else sum(map(len, wording))) > self.settings.limits.query:
            raise over_limit("the query has", "query", self.settings.limits.query, "characters")
        if isinstance(wording, str):
            words, tokens = self._cut(wording, kept)
        else:
            each = [(self._cut(text, kept), float(weight)) for text, weight in wording.items() if weight]
            words, tokens = (
                [t._replace(weight=weight * t.weight) for cut, weight in each for t in cut[at]] for at in (0, 1)
            )
        if not self.compounds:
            return tokens
        split = ((word, self.compounds.parts(word)) for word in words if word.word not in kept)
        return tokens + [Token(p.word, p.term, word.weight / len(parts), True) for word, parts in split for p in parts]

    def words(self, text: str, kept: Set[str] = frozenset()) -> list[Token]:
        """As they were typed, but for stop words."""
        return self._cut(text, kept)[0]

    def has_only_stop_words(self, text: str) -> bool:
        has_none = self.analyser.has_only_stop_words(text) if self.stop_words is None else not self._telling(text)
        return has_none and bool(self.analyser.tokens(text))

    def _cut(self, text: str, kept: Set[str]) -> tuple[list[Token], list[Token]]:
        """The words, and the same with multi-word terms. A query of nothing but stop words keeps them."""
        words = (self.settings.translation.drop_stop_words and self._telling(text)) or self.analyser.tokens(text)
        if kept:
            wanted = kept | {word.word for word in words}
            words = [token for token in self.analyser.tokens(text) if token.word in wanted]
        if has_diacritics := in_ascii_letters(text) != text:
            words = [word._replace(has_diacritics=True) for word in words]
        known = self.known_terms if has_diacritics or not self.plain_terms else self.plain_terms
        tokens = with_known_multiwords(words, self.analyser, known) if known else words
        return words, tokens + self.analyser.joined_tokens(text)

    def _telling(self, text: str) -> list[Token]:
        if self.stop_words is None:
            return self.analyser.without_stop_words(text)
        lang = self.analyser.lang
        return [token for token in self.analyser.tokens(text) if fold(token.word, lang) not in self.stop_words]
