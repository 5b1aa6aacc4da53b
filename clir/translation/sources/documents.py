"""Translates the documents word for word, with no second index.

In a translated index, a query word would match wherever a word stood whose likeliest translation it is. So this gives
those words, and the query finds the same matches in the documents as they are.
"""

from collections.abc import Sequence

import numpy as np

from clir.alignment.table import LexicalTable
from clir.analysis.analyser import Token
from clir.analysis.strings import Renumbering
from clir.pairs.pair import Direction
from clir.runtime.arrays import frozen, offsets_of, owners_of
from clir.translation.sources.spelling import SpellingSource, read_again, terms_of
from clir.translation.weighted_terms import WeightedTerms


class DocumentTranslation:
    def __init__(self, hops: Sequence[Direction], target: SpellingSource) -> None:
        """The `hops` lead from the query's language to the documents', perhaps by way of a pivot."""
        self._target, self._first = target, hops[0].query.vocabulary.terms
        self._tables = [_likeliest_only(hop.query.table) for hop in hops]
        onward = [*(hop.query.vocabulary.terms for hop in hops[1:]), target.vocabulary.terms]
        self._renumberings = list(map(Renumbering, (hop.doc.vocabulary.terms for hop in hops), onward))
        self._is_translated = np.zeros(len(target.vocabulary) + 1, bool)
        self._is_translated[self._renumberings[-1](self._tables[-1].given)] = True

    def translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        found = WeightedTerms.one_each(self._first.find_all(terms_of(tokens)))
        for table, renumbering in zip(self._tables, self._renumberings, strict=True):
            found = found.through(table)
            found = found.renumbered(renumbering(found.terms))
        # A word of the documents that has no translation stays as it is.
        again = terms_of([read_again(token, self._target.analyser)[0] for token in tokens])
        same = WeightedTerms.one_each(self._target.vocabulary.terms.find_all(again))
        return WeightedTerms.strongest([found, same.take(~self._is_translated[same.terms])])


def _likeliest_only(table: LexicalTable) -> LexicalTable:
    """With each given term's likeliest entry alone, which is then sure."""
    order = np.lexsort((-table.p_generated_given, table.given))
    kept = np.sort(order[np.diff(table.given[order], prepend=-1) != 0])
    offsets = offsets_of(np.bincount(owners_of(table.offsets)[kept], minlength=len(table.offsets) - 1))
    sure, forward = np.ones(len(kept), np.float32), table.p_given_generated[kept]
    return LexicalTable(frozen(offsets), frozen(table.given[kept]), frozen(sure), frozen(forward))
