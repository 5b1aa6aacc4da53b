"""Asks a user's own source for the translations of each word, and finds their terms."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real

import numpy as np

from clir.analysis.analyser import Token
from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.translation.index_view import IndexView
from clir.translation.weighted_terms import TermRow, WeightedTerms


class PluginSource:
    """Each word of a translation gets its weight, which stands for the probability in both directions."""

    def __init__(
        self, name: str, translate: Callable[..., object], query_lang: str, index: LanguageIndex, view: IndexView | None
    ) -> None:
        self._view = view
        self._name, self._translate, self._query_lang, self._index = name, translate, query_lang, index

    def translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        found = WeightedTerms.of_rows([self._row(token.word) for token in tokens])
        return WeightedTerms.strongest(
            [found.renumbered(self._view.from_index[found.terms] if self._view else found.terms)]
        )

    def _row(self, word: str) -> TermRow:
        given = self._checked(word, self._translate(word, self._query_lang, self._index.lang))
        found = [(term, weight) for text, weight in given for _, term in self._index.terms_for(text)]
        weights = np.array([weight for _, weight in found], float)
        return np.array([term for term, _ in found], np.int32), weights, weights

    def _checked(self, word: str, given: object) -> list[tuple[str, float]]:
        if isinstance(given, Mapping):
            pairs = list(given.items())
        else:
            several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
            pairs = [] if given is None else [(text, 1) for text in several]
        if not all(isinstance(text, str) and isinstance(p, Real) and 0 <= float(p) <= 1 for text, p in pairs):
            raise ClirError(
                f"the source {self._name} gave {given!r:.60} for {word!r}. Return a list of translations, "
                "or a dictionary of their weights from 0 to 1."
            )
        return pairs
