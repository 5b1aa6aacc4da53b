"""Translates the documents word for word, with no second index.

In a translated index, a query word would match wherever a word stood whose likeliest translation it is. So this gives
those words, and the query finds the same matches in the documents as they are.
"""

from collections.abc import Sequence

import numpy as np

from clir.alignment.table import LexicalTable
from clir.pairs.pair import Direction
from clir.runtime.arrays import offsets_of, owners_of
from clir.runtime.gathered import Columns
from clir.translation.provenance import Source
from clir.translation.rows import Rows
from clir.translation.sources.spelling import SpellingSource
from clir.translation.sources.words import Words
from clir.translation.tables import Table, Tables
from clir.translation.target import Target


class TranslatedDocuments:
    """Its tables lead from the query's language to the documents', perhaps by way of a pivot."""

    def __init__(self, directions: Sequence[Direction], target: Target) -> None:
        self.target = target
        self.tables = []
        onward = [*(direction.query.vocabulary.terms for direction in directions[1:]), target.vocabulary.terms]
        for direction, next_terms in zip(directions, onward, strict=True):
            entries = _likeliest_only(direction.query.table)
            renumbering = direction.doc.vocabulary.terms.places_in(next_terms)
            self.tables.append(Table(direction.query.vocabulary.terms, entries, renumbering))
        self.is_translated = np.zeros(len(target.vocabulary) + 1, bool)
        self.is_translated[renumbering[entries.given]] = True


class DocumentSource:
    def __init__(self, ways: Sequence[TranslatedDocuments]) -> None:
        self._first = Tables([way.tables[0] for way in ways])
        self._last = Tables([way.tables[-1] for way in ways])
        self._has_pivot = np.array([len(way.tables) > 1 for way in ways])
        self._spelling = SpellingSource([way.target for way in ways], variant_weight=0)
        self._is_translated = Columns(np.bool_, (way.is_translated for way in ways))

    def translate(self, words: Words) -> Rows:
        langs = words.langs
        first = self._first.follow(langs, self._first.look_up(langs, words.terms))
        is_pivot = first.by_row(self._has_pivot[langs])
        by_pivot = self._last.follow(langs, first.where(is_pivot).by_way_of(Source.PIVOT))
        # A word of the documents that has no translation stays as it is.
        same = self._spelling.translate_foreign(words).first(1)
        untranslated = same.where(~self._is_translated.at(same.by_row(langs), same.terms))
        return Rows.strongest([first.where(~is_pivot), by_pivot, untranslated])


def _likeliest_only(table: LexicalTable) -> LexicalTable:
    """Keeps each given term's likeliest entry alone, which is then sure."""
    order = np.lexsort((-table.p_generated_given, table.given))
    kept = np.sort(order[np.diff(table.given[order], prepend=-1) != 0])
    offsets = offsets_of(np.bincount(owners_of(table.offsets)[kept], minlength=len(table.offsets) - 1))
    return LexicalTable(offsets, table.given[kept], np.ones(len(kept), np.float32), table.p_given_generated[kept])
