"""Asks a user's own source for the translations of each word, and finds their terms."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.runtime.arrays import offsets_of
from clir.translation.index_view import IndexView
from clir.translation.rows import Rows
from clir.translation.sources.words import Words


@dataclass(frozen=True)
class PluginWay:
    """A user's source, for one query language and one index."""

    name: str
    number: int  # as a source of rows
    translate: Callable[..., object]
    query_lang: str
    index: LanguageIndex
    view: IndexView | None

    def weighted_terms(self, word: str) -> list[tuple[int, float]]:
        """Returns the terms of the plugin's translations of a word.

        Each word of a translation gets its weight. The term of one that the documents lack is -1.
        """
        weighted = []
        for translation, weight in self._checked(word, self.translate(word, self.query_lang, self.index.lang)):
            for _, term in self.index.terms_for(translation):
                weighted.append((self.view.from_index.item(term) if self.view else term, weight))
        return weighted

    def _checked(self, word: str, answer: object) -> list[tuple[str, float]]:
        if answer is None:
            return []
        if isinstance(answer, Mapping):
            pairs = list(answer.items())
        elif isinstance(answer, Iterable) and not isinstance(answer, str):
            pairs = [(translation, 1) for translation in answer]
        else:
            pairs = [(answer, 1)]
        if not all(isinstance(text, str) and isinstance(p, Real) and 0 <= float(p) <= 1 for text, p in pairs):
            raise ClirError(
                f"the source {self.name} gave {answer!r:.60} for {word!r}. Return a list of translations, "
                "or a dictionary of their weights from 0 to 1."
            )
        return pairs


@dataclass(frozen=True)
class PluginSource:
    """Holds one source's way into each of some languages. A weight stands for the probability in both directions."""

    ways: Sequence[PluginWay]

    def translate(self, words: Words) -> Rows:
        asked = zip(words.tokens, words.langs.tolist(), strict=True)
        answers = [self.ways[lang].weighted_terms(token.word) for token, lang in asked]
        terms = np.array([term for answer in answers for term, _ in answer], np.int32)
        weights = np.array([weight for answer in answers for _, weight in answer], float)
        rows = Rows.of(offsets_of(list(map(len, answers))), terms, weights, weights, self.ways[0].number)
        return Rows.strongest([rows.where(terms >= 0)])
