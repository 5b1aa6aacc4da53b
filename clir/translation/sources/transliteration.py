"""Finds a name or an unknown word by the spelling rules that training learnt."""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np

from clir.analysis.analyser import Token
from clir.pairs.transliteration.model import Transliterator
from clir.pairs.transliteration.search import Transliterators
from clir.runtime.arrays import Flags, offsets_of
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
_LONG_ENDING = 2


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
        spellings = list(map(_spellings, tried.tokens))
        sizes = list(map(len, spellings))
        offsets, terms, log_odds = self._models.search(
            tried.langs.repeat(sizes), list(chain.from_iterable(spellings)), self._targets.terms, least.repeat(sizes)
        )
        rows = Rows.of(offsets, terms, log_odds, log_odds, Source.TRANSLITERATION)
        rows = Rows.strongest([rows.regrouped(offsets_of(sizes))])
        odds = np.exp(_TEMPER * (rows.channel - rows.by_row(even_odds)))
        # Dividing by the best odds silences chance likenesses once the true spelling is found.
        beliefs = _SUREST * odds / (1 + rows.by_row(rows.highest(odds)))
        return rows.weighted(beliefs, beliefs).likeliest(_MOST_TERMS, beliefs > _FAINTEST).among(is_tried)


def _spellings(token: Token) -> list[str]:
    """Returns a token's term, and its word too if that has a long ending.

    One language's stemmer may keep an ending that the other's takes off, as in "cholecyst" and "colecistitis".
    """
    word = token.word.lower()
    if word.startswith(token.term) and len(word) >= len(token.term) + _LONG_ENDING:
        return [token.term, word]
    return [token.term]
