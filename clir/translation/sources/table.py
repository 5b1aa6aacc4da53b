"""Translates words by one table, with the guesses and the near synonyms that make up for what it lacks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from clir.analysis.string_lists import StringLists
from clir.analysis.strings import Strings
from clir.pairs.pair import Direction
from clir.runtime.arrays import Ints, Longs
from clir.settings import TranslationSettings
from clir.translation.provenance import Source
from clir.translation.rows import FAINTEST, Rows
from clir.translation.sources.archive import ArchiveHop, archive_sources
from clir.translation.sources.guesses import Guesses, TrainingCounts
from clir.translation.sources.paraphrase import Paraphraser, Paraphrasing
from clir.translation.sources.spelling import SpellingSource
from clir.translation.sources.words import Words
from clir.translation.tables import Table, Tables
from clir.translation.target import Target

# This many sightings in training halve the belief that a word is known by its parts.
_HALVES_PARTS = 3
_LEAST_DOUBT = 0.1
_MOST_PARTS = 5
# The likeliest translations also find their variants.
_WORTH_VARYING = 0.02
_MOST_VARIED = 5
_TRANSLATIONS_PARAPHRASED = 2


@dataclass(frozen=True, eq=False)
class Hop:
    """One direction of a pair, aimed at the vocabulary that its translations must be in."""

    direction: Direction
    target: Target
    source: Source = Source.TABLE  # or ARCHIVE, where the index's own table is the only one
    archives: Sequence[ArchiveHop] = ()
    before: Paraphrasing | None = None  # of the query's words, into the table's terms
    after: Paraphrasing | None = None  # of their translations, into the target's terms

    @cached_property
    def into_target(self) -> Ints:
        return self.direction.doc.vocabulary.terms.places_in(self.target.vocabulary.terms)

    @cached_property
    def table(self) -> Table:
        """Its translations are the target's terms."""
        return replace(self.unaimed_table, renumbering=self.into_target)

    @property
    def unaimed_table(self) -> Table:
        """Its translations are the pair's own terms."""
        return Table(self.direction.query.vocabulary.terms, self.direction.query.guarded_table)


class TableSource:
    """Holds a hop for each of some languages."""

    def __init__(self, hops: Sequence[Hop], settings: TranslationSettings) -> None:
        directions = [hop.direction for hop in hops]
        self.targets = SpellingSource([hop.target for hop in hops], settings.variant_weight)
        self.training_counts = TrainingCounts([direction.query for direction in directions])
        self._sources = np.array([hop.source for hop in hops], np.uint8)
        self._tables = Tables([hop.table for hop in hops])
        self._unaimed_tables = Tables([hop.unaimed_table for hop in hops])
        self._table_words = SpellingSource(
            [Target(direction.query) for direction in directions], settings.variant_weight
        )
        self._table_translations = StringLists(direction.doc.vocabulary.terms for direction in directions)
        self._archives = archive_sources([hop.archives for hop in hops])
        self._guesses = Guesses(directions, self.targets, settings)
        self._before = Paraphraser([hop.before for hop in hops], settings.paraphrase_weight)
        self._after = Paraphraser([hop.after for hop in hops], settings.paraphrase_weight)

    def translate(self, words: Words) -> Rows:
        terms = self.training_counts.find(words)
        counts = self.training_counts.of_words(words, terms)
        starts = Rows.one_each(terms, Source.TABLE)
        starts = starts._replace(sources=starts.by_row(self._sources[words.langs]))
        by_tables = self._tables.follow(words.langs, starts)
        for archive in self._archives:
            by_tables = archive.mixed_with(by_tables, words)
        guesses = self._guesses.translate(words, counts)
        rows = Rows.strongest([by_tables, guesses, self._variants(words.langs, starts), self._parts(words, counts)])
        if self._before.is_used:
            rows = Rows.summed([rows, self._translated_paraphrases(words)])
        if self._after.is_used:
            rows = Rows.summed([rows, self._paraphrased_translations(words.langs, rows)])
        return rows

    def onward(self, langs: Longs, guesses: Rows, terms: Strings) -> Rows:
        """Translates some rows one step further, and tries no other spellings. `terms` has the term of each."""
        known = guesses.renumbered(self._tables.terms.find(guesses.by_row(langs), terms))
        general = self._tables.follow(langs, known, FAINTEST)
        if not self._archives:
            return general
        return Rows.strongest([general, *(archive.onward(langs, guesses, terms) for archive in self._archives)])

    def _variants(self, langs: Longs, starts: Rows) -> Rows:
        """Finds the variants of the likeliest translations, which the target need not have themselves."""
        translations = self._unaimed_tables.follow(langs, starts)
        likely = translations.likeliest(_MOST_VARIED, translations.forward >= _WORTH_VARYING)
        row_langs = likely.by_row(langs)
        variants = self.targets.variants(row_langs, self._table_translations.take(row_langs, likely.terms))
        return likely.scaled(likely.forward**0.25, 1).then(variants)

    def _parts(self, words: Words, training_counts: Longs) -> Rows:
        """A rare compound or inflection borrows the translations of the known words inside it."""
        doubts = _HALVES_PARTS / (_HALVES_PARTS + training_counts)
        is_rare = doubts > _LEAST_DOUBT
        if not is_rare.any():
            return Rows.empty(len(words))
        rare = words.where(is_rare)
        parts = self._table_words.parts(rare.langs, rare.terms).first(_MOST_PARTS).among(is_rare)
        row_doubts = parts.by_row(doubts)
        return self._tables.follow(words.langs, parts.scaled(row_doubts, row_doubts))

    def _translated_paraphrases(self, words: Words) -> Rows:
        langs = words.langs
        paraphrases = self._before.paraphrases(langs, [token.term for token in words.tokens])
        if self._archives:
            # An archive's table may know a paraphrase that the general one does not.
            terms = self._before.terms.take(paraphrases.by_row(langs), paraphrases.terms)
            return self.onward(langs, paraphrases, terms)
        return self._tables.follow(langs, self._before.renumbered(langs, paraphrases), FAINTEST)

    def _paraphrased_translations(self, langs: Longs, translations: Rows) -> Rows:
        surest = translations.surest(_TRANSLATIONS_PARAPHRASED)
        row_langs = surest.by_row(langs)
        paraphrases = self._after.paraphrases(row_langs, list(self.targets.terms.take(row_langs, surest.terms)))
        return surest.then(self._after.renumbered(row_langs, paraphrases))
