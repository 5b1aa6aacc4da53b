"""Finds the documents of one language that have a query's phrases and required words, and lack its excluded ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.analysis.analyser import Token
from clir.errors import ClirError
from clir.formats.query_syntax import Clause
from clir.index.language_index import LanguageIndex
from clir.retrieval.phrase_matching import MOST_WORDS, holding_phrase
from clir.runtime.arrays import Flags
from clir.search.pinning import Pinner
from clir.translation.lattice import Lattice
from clir.translation.translator import Translator

# The least weight of a term that counts as the word, as a share of its heaviest. A hit is lost if a required word's
# translation is missed, or if an excluded word's is wrong, so the second must be surer.
_REQUIRED = 0.2
_EXCLUDED = 0.5
# A fainter term is no translation, even if the word has no better one.
_FAINTEST = 0.05
# Within one language, only the word and its other spellings weigh so much.
_SAME_WORD = 0.45
# Translation adds words between those of a phrase, and changes their order.
_SPARE_PLACES = 3


@dataclass(frozen=True)
class ClauseFinder:
    """`lang_number` is that of the index's language among the translator's."""

    index: LanguageIndex
    translator: Translator
    lang_number: int
    pinner: Pinner

    def meeting(self, clauses: Sequence[Clause]) -> Flags:
        flags = np.ones(self.index.doc_count, bool)
        for clause in clauses:
            holders = [self._holding(clause, words) for words in self._readings(clause.text)]
            if holders:
                flags &= np.logical_or.reduce(holders) != clause.is_excluded
        return flags

    @property
    def _is_own_language(self) -> bool:
        return self.index.lang == self.pinner.analyser.analyser.lang

    def _readings(self, text: str) -> list[list[Token]]:
        """In another language stop words have no sure counterpart, and a compound may be written as its parts."""
        analyser = self.pinner.analyser
        ruled = self.pinner.ruled_words(text)
        words = self.index.analyser.tokens(text) if self._is_own_language else analyser.words(text, ruled)
        split = words
        if analyser.compounds and not (self._is_own_language or ruled):
            split = [part for word in words for part in analyser.compounds.parts(word) or [word]]
        if len(split) > MOST_WORDS:
            raise ClirError(f"a phrase cannot have more than {MOST_WORDS} words. Shorten it.")
        if split != words:
            return [words, split]
        return [words] if words else []

    def _holding(self, clause: Clause, words: list[Token]) -> Flags:
        query = self.pinner.pinned([clause.text], words)
        lanes: list[list[Token]] = [[] for _ in self.translator.routes]
        lanes[self.lang_number] = query.tokens
        lattice, _ = self.translator.translate(Lattice.of_lanes(lanes, len(lanes)), query.overrides[self.index.lang])
        rows = lattice.rows
        if self._is_own_language:
            rows = rows.where(rows.channel >= _SAME_WORD)
        else:
            share = _EXCLUDED if clause.is_excluded else _REQUIRED
            rows = rows.where(rows.channel >= np.maximum(share * rows.by_row(rows.highest(rows.channel)), _FAINTEST))
        window = None if self._is_own_language else rows.word_count + _SPARE_PLACES
        return holding_phrase(self.index, np.split(rows.terms, rows.offsets[1:-1]), window)
