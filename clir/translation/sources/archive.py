"""Adds what an archive has taught to what a general table says."""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from clir.analysis.analyser import Token
from clir.analysis.strings import Renumbering, Strings
from clir.pairs.pair import Direction, Side
from clir.runtime.arrays import Floats, Ints
from clir.translation.index_view import IndexView
from clir.translation.sources.spelling import SpellingSource, terms_of
from clir.translation.weighted_terms import FAINTEST, WeightedTerms

# However often the general table saw a term, that counts for at most so many times the archive's sightings.
_MOST_GENERAL = 4


class ArchiveSource:
    """Each term's translations are a mixture of the two tables', by how often each table saw the term.

    The archive's always keep a fifth, since it is the archive that is searched.
    """

    def __init__(
        self, archive: Direction, general: Direction | None, target: SpellingSource, view: IndexView | None
    ) -> None:
        self._archive = archive
        self._general = general
        self._target = target
        self._view = view
        self._into_table = cache(lambda terms: Renumbering(terms, archive.query.vocabulary.terms))

    def translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        """Returns the archive's part of the mixture."""
        return self._weighed(WeightedTerms.one_each(self._find(tokens)))

    def onward(self, guesses: WeightedTerms, terms: Strings) -> WeightedTerms:
        return self._weighed(guesses.renumbered(self._into_table(terms)(guesses.terms)))

    def mixed_with(self, general: WeightedTerms, tokens: Sequence[Token]) -> WeightedTerms:
        """`general` has the rows of the general table for these tokens."""
        of_word = np.append(self._query_shares, 0)[self._find(tokens)]
        rest = general.scaled(1 - self._target_shares[general.terms], 1 - of_word[general.owners])
        return WeightedTerms.summed([rest, self.translations(tokens)])

    def _find(self, tokens: Sequence[Token]) -> Ints:
        side = self._archive.query
        if self._general and self._general.query.analyser.agrees_with(side.analyser):
            return side.vocabulary.terms.find_all(terms_of(tokens))
        return side.vocabulary.terms.find_all(Strings.of(side.analyser.find_term(token.word) for token in tokens))

    def _weighed(self, words: WeightedTerms) -> WeightedTerms:
        rows = words.scaled(1, self._query_shares[words.terms]).through(self._archive.query.table, FAINTEST)
        return rows.scaled(self._doc_shares[rows.terms], 1).renumbered(self._into_target[rows.terms])

    @cached_property
    def _into_target(self) -> Ints:
        terms = self._archive.doc.vocabulary.terms
        if self._view:
            return self._view.from_index[self._view.index.vocabulary.terms.find_all(terms)]
        return self._target.vocabulary.terms.find_all(terms)

    @cached_property
    def _query_shares(self) -> Floats:
        return _shares(self._archive.query, self._general.query if self._general else None)

    @cached_property
    def _doc_shares(self) -> Floats:
        return _shares(self._archive.doc, self._general.doc if self._general else None)

    @cached_property
    def _target_shares(self) -> Floats:
        shares = np.zeros(len(self._target.vocabulary) + 1)  # the last is for terms that the target lacks
        shares[self._into_target] = self._doc_shares
        return shares


def _shares(archive: Side, general: Side | None) -> Floats:
    """Returns the archive's share in the mixture, for each of its terms."""
    counts = np.maximum(archive.term_totals, 1)
    if not general:
        return np.ones(len(counts))
    terms = archive.vocabulary.terms
    if not general.analyser.agrees_with(archive.analyser):
        terms = Strings.of(map(general.analyser.find_term, archive.vocabulary.words))
    known = general.vocabulary.terms.find_all(terms)
    general_counts = np.where(known < 0, 0, general.term_totals[known])
    return np.asarray(counts / (counts + np.minimum(general_counts, _MOST_GENERAL * counts)))
