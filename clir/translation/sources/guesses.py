"""Guesses at a word by its letters, and keeps the guesses behind what a table knows."""

from collections.abc import Sequence

import numpy as np

from clir.analysis.string_lists import StringLists
from clir.pairs.pair import Side
from clir.runtime.arrays import Flags, Floats, Ints, Longs
from clir.runtime.gathered import Columns
from clir.settings import TranslationSettings
from clir.translation.hops import Hop
from clir.translation.provenance import Source
from clir.translation.rows import Rows
from clir.translation.sources.spelling import SpellingSource
from clir.translation.sources.transliteration import TransliterationSource
from clir.translation.sources.words import Words

# This many sightings in both languages halve the belief that the same letters mean the same.
_HALVES_SPELLING = 20
# Had a term meant the word, training would have linked them. So this many sightings of it halve a guess at it.
_HALVES_LIKENESS = 50
# A word that the pair's training saw this often is no name, so what only resembles it is no translation.
_WELL_KNOWN = 200
# Transliteration is dear. It is tried only for a word that the pair's training saw less often than this.
_COMMON = 30
# A small pair lacks many an ordinary word. That is one which the largest text has so often, mostly in lower case.
_ORDINARY = 50
# An ordinary word may be a loanword in the other language, but then its transliteration is at least so likely.
_PLAIN_COGNATE = 0.4
# A translation is sure if it is so likely both ways, and a guess then gets at most a share of its weights.
_SURE = 0.3
_SHARE_OF_SURE = 0.5


class TrainingCounts:
    """Tells how often training saw a term, in one side of a pair for each of some languages."""

    def __init__(self, sides: Sequence[Side]) -> None:
        self._terms = StringLists(side.vocabulary.terms for side in sides)
        self._totals = Columns(np.int64, (side.term_totals for side in sides))

    def find(self, words: Words) -> Ints:
        return self._terms.find(words.langs, words.terms)

    def of_words(self, words: Words, terms: Ints) -> Longs:
        """Returns how often training saw each word.

        `terms` are what `find` gives for the words. Numbers count as never seen, since they need no table.
        """
        is_word = np.array([not "0" <= token.term[0] <= "9" for token in words.tokens], bool)
        return np.where(is_word, self._totals.at(words.langs, terms), 0)


class Guesses:
    """Gives a word itself, its variants and its transliterations.

    The words are those that the `first` hops start from, and the `last` hops lead into the `targets`.
    """

    def __init__(
        self, first: Sequence[Hop], last: Sequence[Hop], targets: SpellingSource, settings: TranslationSettings
    ) -> None:
        self._targets = targets
        self._largest_texts = [hop.largest_text or hop.direction.query for hop in first]
        self._in_largest_text = TrainingCounts(self._largest_texts)
        self._sightings = Columns(np.int64, (hop.sightings for hop in last))
        models = [hop.direction.query.transliterator if settings.transliterate else None for hop in first]
        self._transliterations = TransliterationSource(models, targets)

    def translate(self, words: Words, training_counts: Longs) -> Rows:
        is_unfamiliar = training_counts < _WELL_KNOWN
        is_ordinary = self._are_ordinary(words, is_unfamiliar)
        same = self._targets.translate_foreign(words, is_varied=is_unfamiliar & ~is_ordinary)
        transliterations = self._transliterations.translate(words, training_counts < _COMMON)
        is_plain = transliterations.channel >= _PLAIN_COGNATE
        rows = Rows.strongest([same, transliterations.where(is_plain | ~transliterations.by_row(is_ordinary))])
        if not len(rows.terms):
            return rows
        counts = rows.by_row(training_counts)
        sightings = self._sightings.at(rows.by_row(words.langs), rows.terms)
        # A spelling that training saw often in both languages is more likely a false friend than a name.
        beliefs = _HALVES_SPELLING / (_HALVES_SPELLING + np.minimum(counts, sightings))
        is_likeness = rows.sources != Source.SPELLING
        beliefs[is_likeness] *= _HALVES_LIKENESS / (_HALVES_LIKENESS + sightings[is_likeness])
        # As a translation it ranks below any that the table is fairly sure of, unless the table has none.
        return rows.scaled(beliefs, 1 / (1 + 10.0 * counts))

    def _are_ordinary(self, words: Words, is_asked: Flags) -> Flags:
        terms = self._in_largest_text.find(words)
        is_ordinary = is_asked & (self._in_largest_text.of_words(words, terms) >= _ORDINARY)
        for place in is_ordinary.nonzero()[0].tolist():
            written = self._largest_texts[words.langs[place]].vocabulary.words[terms.item(place)]
            is_ordinary[place] = written.islower()
        return is_ordinary


class SurestTranslations:
    """Holds the weights of each word's surest translation among those that the documents have, or zeros."""

    def __init__(self, translations: Rows) -> None:
        surest = translations.surest(1)
        self._channel = surest.highest(surest.channel)
        self._forward = surest.highest(surest.forward)
        self._sureness = np.sqrt(np.minimum(self._channel * self._forward, 1))

    def doubting(self, guesses: Rows) -> Rows:
        """Leaves a word's guesses only the chance that its translation is wrong."""
        doubts = np.where(guesses.sources == Source.SPELLING, 1, 1 - guesses.by_row(self._sureness))
        return guesses.scaled(doubts, doubts)

    def capping(self, guesses: Rows) -> Rows:
        """Keeps a word's guesses well below its translation, if that is sure."""
        is_capped = guesses.by_row(self._sureness >= _SURE) & (guesses.sources != Source.SPELLING)

        def capped(weights: Floats, of_surest: Floats) -> Floats:
            return np.where(is_capped, np.minimum(weights, _SHARE_OF_SURE * guesses.by_row(of_surest)), weights)

        return guesses.weighted(capped(guesses.channel, self._channel), capped(guesses.forward, self._forward))
