"""Translates words by one table, with the guesses and the near synonyms that make up for what it lacks."""

from collections.abc import Sequence

import numpy as np

from clir.analysis.languages import script_of
from clir.analysis.string_lists import StringLists
from clir.analysis.strings import Strings
from clir.pairs.pair import Direction
from clir.runtime.arrays import Ints, Longs
from clir.runtime.gathered import Columns
from clir.settings import TranslationSettings
from clir.translation.hops import Hop
from clir.translation.provenance import Source
from clir.translation.rows import FAINTEST, Rows
from clir.translation.sources.archive import archive_sources
from clir.translation.sources.guesses import Guesses, SurestTranslations, TrainingCounts
from clir.translation.sources.paraphrase import Paraphraser
from clir.translation.sources.spelling import SpellingSource
from clir.translation.sources.words import Words
from clir.translation.tables import Tables
from clir.translation.target import Target

# This many sightings in training halve the belief that a word is known by its parts.
_HALVES_PARTS = 3
_LEAST_DOUBT = 0.1
_MOST_PARTS = 5
# The likeliest translations also find their variants.
_WORTH_VARYING = 0.02
_MOST_VARIED = 5
# The table says itself what a term means that training knows. So this many sightings of a variant halve it.
_HALVES_VARIANT = 5
_TRANSLATIONS_PARAPHRASED = 2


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
        self._guesses = Guesses(hops, hops, self.targets, settings)
        self._sightings = Columns(np.int64, (hop.sightings for hop in hops))
        # Without disambiguation, how often the documents have a term changes no weight.
        self._in_documents = Columns(np.int64, (hop.target.term_totals if settings.rerank else None for hop in hops))
        self._foreign_terms = Columns(np.int32, (hop.foreign_terms for hop in hops))
        self._changes_script = np.array(list(map(_changes_script, directions)))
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
        by_tables = self._without_foreign(words.langs, terms, by_tables)
        surest = SurestTranslations(by_tables)
        by_letters = Rows.strongest([self._guesses.translate(words, counts), self._parts(words, counts)])
        guesses = Rows.strongest([surest.doubting(by_letters), self._variants(words.langs, starts)])
        rows = Rows.strongest([by_tables, surest.capping(guesses)])
        if self._before.is_used:
            rows = Rows.summed([rows, self._translated_paraphrases(words)])
        if self._after.is_used:
            rows = Rows.summed([rows, self._paraphrased_translations(words.langs, rows)])
        return self._without_foreign(words.langs, terms, rows)

    def onward(self, langs: Longs, guesses: Rows, terms: Strings) -> Rows:
        """Translates some rows one step further, and tries no other spellings. `terms` has the term of each."""
        known = guesses.renumbered(self._tables.terms.find(guesses.by_row(langs), terms))
        general = self._tables.follow(langs, known, FAINTEST)
        if not self._archives:
            return general
        return Rows.strongest([general, *(archive.onward(langs, guesses, terms) for archive in self._archives)])

    def _without_foreign(self, langs: Longs, terms: Ints, rows: Rows) -> Rows:
        """Leaves out the words of the query's language that the documents quote, but for each of `terms` itself.

        Within one script a table's entry stays, since the same letters may be a word of both languages.
        """
        row_langs = rows.by_row(langs)
        foreign = self._foreign_terms.at(row_langs, rows.terms, -1)
        is_other_word = (foreign >= 0) & (foreign != rows.by_row(terms)) & (rows.sources != Source.SPELLING)
        is_guess = rows.sources > Source.SPELLING
        return rows.where(~(is_other_word & (is_guess | self._changes_script[row_langs])))

    def _variants(self, langs: Longs, starts: Rows) -> Rows:
        """Finds the variants of the likeliest translations, which the target need not have themselves."""
        translations = self._unaimed_tables.follow(langs, starts)
        likely = translations.likeliest(_MOST_VARIED, translations.forward >= _WORTH_VARYING)
        row_langs = likely.by_row(langs)
        terms = self._table_translations.take(row_langs, likely.terms)
        variants = self.targets.variants(row_langs, terms)
        variant_langs = variants.by_row(row_langs)
        beliefs = _HALVES_VARIANT / (_HALVES_VARIANT + self._sightings.at(variant_langs, variants.terms))
        # A term that is commoner than the one inside it is a word in its own right.
        of_translation = variants.by_row(self._in_documents.at(row_langs, self.targets.terms.find(row_langs, terms)))
        of_variant = self._in_documents.at(variant_langs, variants.terms)
        is_commoner = (of_translation > 0) & (of_variant > of_translation)
        beliefs[is_commoner] *= of_translation[is_commoner] / of_variant[is_commoner]
        return likely.scaled(likely.forward**0.25, 1).then(variants.scaled(beliefs, beliefs))

    def _parts(self, words: Words, training_counts: Longs) -> Rows:
        """Gives a rare compound or inflection the translations of the known words inside it, or that hold it."""
        doubts = _HALVES_PARTS / (_HALVES_PARTS + training_counts)
        is_rare = doubts > _LEAST_DOUBT
        if not is_rare.any():
            return Rows.empty(len(words))
        rare = words.where(is_rare)
        inside = self._table_words.parts(rare.langs, rare.terms).first(_MOST_PARTS)
        # A word is the likest variant of itself.
        around = self._table_words.variants(rare.langs, rare.terms).first(_MOST_PARTS + 1)
        parts = Rows.strongest([inside, around]).among(is_rare)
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


def _changes_script(direction: Direction) -> bool:
    return script_of(direction.query.analyser.lang) != script_of(direction.doc.analyser.lang)
