"""Guesses at a word by its letters, and weighs the guesses by how little a table knows of the word."""

from collections.abc import Sequence

import numpy as np

from clir.analysis.string_lists import StringLists
from clir.analysis.strings import Strings
from clir.pairs.pair import Direction, Side
from clir.runtime.arrays import Ints, Longs
from clir.runtime.gathered import Columns
from clir.settings import TranslationSettings
from clir.translation.rows import Rows
from clir.translation.sources.spelling import SpellingSource
from clir.translation.sources.transliteration import TransliterationSource
from clir.translation.sources.words import Words

# This many sightings in both languages halve the belief that the same letters mean the same.
_HALVES_SPELLING = 20
# A word that training saw this often is no name, so what only resembles it is no translation.
_ORDINARY = 200
# Transliteration is dear. It is tried only for a word that training saw less often than this.
_COMMON = 30


class TrainingCounts:
    """Tells how often training saw a term, in one side of a pair for each of some languages."""

    def __init__(self, sides: Sequence[Side]) -> None:
        self._terms = StringLists(side.vocabulary.terms for side in sides)
        self._totals = Columns(np.int64, (side.term_totals for side in sides))

    def of_terms(self, langs: Longs, terms: Strings) -> Longs:
        return self._totals.at(langs, self._terms.find(langs, terms))

    def find(self, words: Words) -> Ints:
        return self._terms.find(words.langs, words.terms)

    def of_words(self, words: Words, terms: Ints) -> Longs:
        """`terms` are what `find` gives for the words. Numbers count as never seen, since they need no table."""
        is_word = np.array([not "0" <= token.term[0] <= "9" for token in words.tokens], bool)
        return np.where(is_word, self._totals.at(words.langs, terms), 0)


class Guesses:
    """Gives a word itself, its variants and its transliterations."""

    def __init__(self, directions: Sequence[Direction], targets: SpellingSource, settings: TranslationSettings) -> None:
        self._targets = targets
        self._in_other_language = TrainingCounts([direction.doc for direction in directions])
        models = [direction.query.transliterator if settings.transliterate else None for direction in directions]
        self._transliterations = TransliterationSource(models, targets)

    def translate(self, words: Words, training_counts: Longs) -> Rows:
        same = self._targets.translate_foreign(words, is_varied=training_counts < _ORDINARY)
        rows = Rows.strongest([same, self._transliterations.translate(words, training_counts < _COMMON)])
        if not len(rows.terms):
            return rows
        langs = rows.by_row(words.langs)
        counts = rows.by_row(training_counts)
        # A spelling that training saw often in both languages is more likely a false friend than a name.
        in_both = np.minimum(
            counts, self._in_other_language.of_terms(langs, self._targets.terms.take(langs, rows.terms))
        )
        # As a translation it ranks below any that the table is fairly sure of, unless the table has none.
        return rows.scaled(_HALVES_SPELLING / (_HALVES_SPELLING + in_both), 1 / (1 + 10.0 * counts))
