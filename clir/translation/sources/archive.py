"""Adds what an archive has taught to what a general table says.

Each term's translations are a mixture of the two tables', by how often each table saw the term. The archive's always
keep a fifth, since it is the archive that is searched.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.alignment.table import LexicalTable
from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.pairs.pair import Direction, Side
from clir.runtime.arrays import Floats, Longs, owners_of
from clir.runtime.gathered import Columns
from clir.translation.provenance import Source
from clir.translation.rows import FAINTEST, Rows
from clir.translation.sources.words import Words
from clir.translation.tables import Table, Tables
from clir.translation.target import Target

# However often the general table saw a term, that counts for at most so many times the archive's sightings.
_MOST_GENERAL = 4


@dataclass(frozen=True)
class ArchiveHop:
    """An archive's table into a target, with its share of the mixture already in its weights."""

    table: Table
    query_shares: Floats  # by the table's own terms
    target_shares: Floats  # by the target's terms
    analyser: Analyser | None  # that of its words, unless the query's tokens have its terms

    @classmethod
    def of(cls, archive: Direction, general: Direction, target: Target) -> "ArchiveHop":
        query_shares = _shares(archive.query, general.query)
        doc_shares = _shares(archive.doc, general.doc)
        entries = archive.query.table
        channel = entries.p_generated_given * doc_shares[entries.given]
        forward = entries.p_given_generated * query_shares[owners_of(entries.offsets)]
        weighed = LexicalTable(entries.offsets, entries.given, channel.astype(np.float32), forward.astype(np.float32))

        doc_terms = archive.doc.vocabulary.terms
        if target.view:
            into_target = target.view.from_index[doc_terms.places_in(target.view.index.vocabulary.terms)]
        else:
            into_target = doc_terms.places_in(target.vocabulary.terms)
        target_shares = np.zeros(len(target.vocabulary) + 1)  # the last is for terms that the target lacks
        target_shares[into_target] = doc_shares

        agrees = general.query.analyser.agrees_with(archive.query.analyser)
        table = Table(archive.query.vocabulary.terms, weighed, into_target)
        return cls(table, query_shares, target_shares, None if agrees else archive.query.analyser)


class ArchiveSource:
    """Holds one of the archive's tables for each of some languages, or None."""

    def __init__(self, hops: Sequence[ArchiveHop | None]) -> None:
        self._tables = Tables([hop.table if hop else None for hop in hops])
        self._analysers = [hop.analyser if hop else None for hop in hops]
        self._query_shares = Columns(np.float64, (hop.query_shares if hop else None for hop in hops))
        self._target_shares = Columns(np.float64, (hop.target_shares if hop else None for hop in hops))

    def translate(self, words: Words) -> Rows:
        """Returns the archive's part of the mixture."""
        starts = self._tables.look_up(words.langs, self._terms_of(words), Source.ARCHIVE)
        return self._tables.follow(words.langs, starts, FAINTEST)

    def mixed_with(self, general: Rows, words: Words) -> Rows:
        """Returns the mixture of both tables. `general` has the rows of the general table for these words."""
        of_word = self._query_shares.at(words.langs, self._tables.terms.find(words.langs, self._terms_of(words)))
        of_term = self._target_shares.at(general.by_row(words.langs), general.terms)
        return Rows.summed([general.scaled(1 - of_term, 1 - general.by_row(of_word)), self.translate(words)])

    def onward(self, langs: Longs, guesses: Rows, terms: Strings) -> Rows:
        """Translates some rows one step further. `terms` has the term of each."""
        known = guesses.renumbered(self._tables.terms.find(guesses.by_row(langs), terms))
        return self._tables.follow(langs, known.by_way_of(Source.ARCHIVE), FAINTEST)

    def _terms_of(self, words: Words) -> Strings:
        terms = []
        for token, lang in zip(words.tokens, words.langs.tolist(), strict=True):
            analyser = self._analysers[lang]
            terms.append(analyser.term(token.word) if analyser else token.term)
        return Strings.of(terms)


def archive_sources(hops: Sequence[Sequence[ArchiveHop]]) -> list[ArchiveSource]:
    """Returns a source for the first table of each language, another for the second, and so on."""
    depth = max(map(len, hops), default=0)
    sources = []
    for place in range(depth):
        by_lang = [lang_hops[place] if place < len(lang_hops) else None for lang_hops in hops]
        sources.append(ArchiveSource(by_lang))
    return sources


def _shares(archive: Side, general: Side) -> Floats:
    """Returns the archive's share in the mixture, for each of its terms."""
    counts = np.maximum(archive.term_totals, 1)
    terms = archive.vocabulary.terms
    if not general.analyser.agrees_with(archive.analyser):
        terms = Strings.of(map(general.analyser.find_term, archive.vocabulary.words))
    known = general.vocabulary.terms.find_all(terms)
    general_counts = np.where(known < 0, 0, general.term_totals[known])
    return np.asarray(counts / (counts + np.minimum(general_counts, _MOST_GENERAL * counts)))
