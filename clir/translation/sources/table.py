"""Translates words by one table, and by their spelling where the table knows little about them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from clir.analysis.analyser import Token
from clir.analysis.strings import Renumbering, Strings
from clir.pairs.pair import Direction
from clir.runtime.arrays import Floats, offsets_of, owners_of
from clir.runtime.cache import BatchCache
from clir.settings import TranslationSettings
from clir.translation.sources.archive import ArchiveSource
from clir.translation.sources.spelling import SpellingSource, read_again, terms_of
from clir.translation.weighted_terms import FAINTEST, TermRow, WeightedTerms

# Training counts. Each halves the belief that a word is known by something other than the table.
_HALVES_SPELLING = 20
_HALVES_PARTS = 3
# A word seen this often has no need of transliteration.
_COMMON = 200
_FEW = 5
_WORTH_VARYING = 0.02
# A transliteration is as likely right as wrong when its log odds are this far above log(vocabulary size).
_EVEN_ODDS = 6.0
# The model takes letters to be independent, which overstates its odds.
_TEMPER = 0.7
_SUREST_TRANSLITERATION = 0.8
_FAINTEST_TRANSLITERATION = 0.003


class TableSource:
    def __init__(
        self,
        direction: Direction,
        target: SpellingSource,
        settings: TranslationSettings,
        archive: Sequence[ArchiveSource] = (),
    ) -> None:
        self.target = target
        self._archive = archive
        self.training_counts = direction.query.training_counts
        self._query, self._doc = direction.query, direction.doc
        self._known = SpellingSource(self._query.analyser, self._query.vocabulary, self._query.ngrams, settings)
        self._transliterator = direction.query.transliterator if settings.transliterate else None
        self._into_target = Renumbering(self._doc.vocabulary.terms, target.vocabulary.terms)
        self._into_table = cache(lambda terms: Renumbering(terms, direction.query.vocabulary.terms))
        self._rows = BatchCache[Token, TermRow](lambda tokens: self._translations(tokens).rows())

    def translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        return WeightedTerms.of_rows(self._rows(tokens))

    def onward(self, guesses: WeightedTerms, terms: Strings) -> WeightedTerms:
        known = replace(guesses, terms=self._into_table(terms)(guesses.terms))
        # Most ways on are faint, and looking each up in the target is the costly part.
        general = self._in_target(known.through(self._query.guarded_table, FAINTEST))
        if not self._archive:
            return general
        return WeightedTerms.strongest([general, *(source.onward(guesses, terms) for source in self._archive)])

    def by_spelling(self, tokens: Sequence[Token], target: SpellingSource) -> WeightedTerms:
        """The same word, its variants and its transliterations, in any vocabulary."""
        terms, again = terms_of(tokens), [read_again(token, target.analyser) for token in tokens]
        training_counts = self.training_counts(terms)
        same = target.translations([token for each in again for token in each]).regrouped(
            offsets_of(list(map(len, again)))
        )
        rare = (training_counts < _COMMON) & np.array([token.term[0].isalpha() for token in tokens], bool)
        weighted = WeightedTerms.strongest(
            [same, self._transliterations(terms.take(rare.nonzero()[0]), target).among(rare)]
        )
        # A spelling that training saw often in both languages is more likely a false friend than a name.
        known, training_counts = (
            self._doc.vocabulary.terms.find_from(target.vocabulary.terms, weighted.terms),
            training_counts[weighted.owners],
        )
        in_both: Floats = np.minimum(self._doc.term_totals[known], training_counts) * (known >= 0).astype(float)
        # As a translation it ranks below any that the table is fairly sure of, unless the table has none.
        return weighted.scaled(_HALVES_SPELLING / (_HALVES_SPELLING + in_both), 1 / (1 + 10.0 * training_counts))

    def _translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        terms, table = terms_of(tokens), self._query.guarded_table
        rows = WeightedTerms.from_table(table, self._query.vocabulary.terms.find_all(terms))
        likely = rows.take(rows.forward >= _WORTH_VARYING).likeliest(_FEW)
        variants = self.target.variants(self._doc.vocabulary.terms.take(likely.terms))
        # A rare compound or inflection borrows the translations of the known words inside it.
        doubt = _HALVES_PARTS / (_HALVES_PARTS + self.training_counts(terms))
        inside = self._known.variants(terms.take((doubt > 0.1).nonzero()[0]), inside=True).among(doubt > 0.1)
        inside = inside.likeliest(_FEW)
        doubt = doubt[inside.owners]
        by_tables = self._in_target(rows)
        for source in self._archive:
            by_tables = source.mixed_with(by_tables, tokens)
        return WeightedTerms.strongest(
            [
                by_tables,
                self.by_spelling(tokens, self.target),
                likely.scaled(likely.forward**0.25, 1).then(variants),
                self._in_target(inside.scaled(doubt, doubt).through(table)),
            ]
        )

    def _transliterations(self, words: Strings, target: SpellingSource) -> WeightedTerms:
        if not (self._transliterator and len(words)):
            return WeightedTerms.one_each(np.full(len(words), -1, np.int32))
        offsets, terms, log_odds = self._transliterator.search(words, target.vocabulary.terms)
        odds = np.exp(_TEMPER * (log_odds - _EVEN_ODDS - np.log(len(target.vocabulary) + 1)))
        best, owners = np.zeros(len(words)), owners_of(offsets)
        np.maximum.at(best, owners, odds)
        # Dividing by the best odds silences chance likenesses once the true spelling is found.
        beliefs = _SUREST_TRANSLITERATION * odds / (1 + best[owners])
        return WeightedTerms(offsets, terms, beliefs, beliefs).take(beliefs > _FAINTEST_TRANSLITERATION).likeliest(_FEW)

    def _in_target(self, weighted: WeightedTerms) -> WeightedTerms:
        return weighted.renumbered(self._into_target(weighted.terms))
