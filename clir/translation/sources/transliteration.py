"""Finds a name or an unknown word by the spelling rules that training learnt."""

import math
from collections.abc import Sequence

import numpy as np

from clir.pairs.transliteration.model import Transliterator
from clir.pairs.transliteration.search import Transliterators
from clir.runtime.arrays import Flags
from clir.translation.provenance import Source
from clir.translation.rows import Rows
from clir.translation.sources.spelling import SpellingSource
from clir.translation.sources.words import Words

_MOST_TERMS = 5
# A transliteration is as likely right as wrong when its log odds are this far above log(vocabulary size).
_EVEN_ODDS = 6.0
# The model takes letters to be independent, which overstates its odds.
_TEMPER = 0.7
_SUREST = 0.8
_FAINTEST = 0.003


class TransliterationSource:
    def __init__(self, models: Sequence[Transliterator | None], targets: SpellingSource) -> None:
        self._models = Transliterators(models)
        self._targets = targets

    def translate(self, words: Words, is_wanted: Flags) -> Rows:
        is_word = np.array([token.term[0].isalpha() for token in words.tokens], bool)
        is_tried = is_word & is_wanted & self._models.exists[words.langs]
        if not is_tried.any():
            return Rows.empty(len(words))
        tried = words.where(is_tried)
        even_odds = _EVEN_ODDS + np.log(self._targets.sizes[tried.langs] + 1)
        least = even_odds + math.log(_FAINTEST / _SUREST) / _TEMPER
        found = self._models.search(tried.langs, [token.term for token in tried.tokens], self._targets.terms, least)
        rows = Rows.of(found.offsets, found.terms, found.log_odds, found.log_odds, Source.TRANSLITERATION)
        odds = np.exp(_TEMPER * (found.log_odds - rows.by_row(even_odds)))
        # Dividing by the best odds silences chance likenesses once the true spelling is found.
        beliefs = _SUREST * odds / (1 + rows.by_row(rows.highest(odds)))
        return rows.weighted(beliefs, beliefs).likeliest(_MOST_TERMS, beliefs > _FAINTEST).among(is_tried)
