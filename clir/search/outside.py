"""Searches with a translation of the whole query that was made elsewhere, alone or beside that of the tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from clir.analysis.analyser import Token
from clir.search.intake import Analysed
from clir.search.query import Query
from clir.search.query_analysis import QueryAnalyser
from clir.translation.candidates import Candidates
from clir.translation.lattice import Lattice
from clir.translation.machine import Translate
from clir.translation.provenance import Source
from clir.translation.result import Reading, Translation
from clir.translation.translator import Translator


@dataclass(frozen=True)
class OutsideSource:
    """Gives the outside translations into one language."""

    lang: str
    analyser: QueryAnalyser
    machine: Translate | None  # if the queries do not bring their own

    def tokens(self, queries: Sequence[Query]) -> list[list[Token]]:
        if self.machine:
            return list(map(self.analyser.tokens, self.machine([query.text for query in queries])))
        return [self.analyser.tokens(query.translations[self.lang]) for query in queries]


@dataclass(frozen=True)
class Outside:
    """Holds a source for each language of a lattice, or None. `translator` stays within each of those languages."""

    sources: Sequence[OutsideSource | None]
    translator: Translator
    weight: float

    def added_to(self, lattice: Lattice, queries: Sequence[Query], analysed: Analysed) -> tuple[Lattice, Candidates]:
        """Returns the lattice with slots for the outside translations, and what to show of those.

        Beside other languages or the tables, a translation weighs as much as its query, however wordy it is.
        """
        no_words: list[list[Token]] = [[] for _ in queries]
        by_lang = [source.tokens(queries) if source else no_words for source in self.sources]
        lanes = [tokens for by_query in zip(*by_lang, strict=True) for tokens in by_query]
        outside, candidates = self.translator.translate(Lattice.of_lanes(lanes, lattice.lang_count))
        outside = outside.with_rows(outside.rows.by_way_of(Source.OUTSIDE))
        if lattice.lang_count > 1 or self.weight < 1:
            wanted = np.array([sum(token.weight for token in tokens) or 1 for tokens in analysed.tokens])
            held = np.maximum(outside.sum_by_lane(outside.query_weights), 1e-9)
            outside = outside.scaled(self.weight * wanted.repeat(lattice.lang_count) / held)
        has_outside = np.tile([source is not None for source in self.sources], len(queries))
        shown = candidates.lattice.with_rows(candidates.lattice.rows.by_way_of(Source.OUTSIDE))
        return lattice.scaled(1 - self.weight * has_outside).extended(outside), replace(candidates, lattice=shown)


def with_outside(by_tables: Translation, outside: Candidates, lane: int) -> Translation:
    """Adds the words of an outside translation to those of the tables, and makes it the first reading."""
    tokens = outside.lattice.tokens(outside.lattice.slots_of(lane))
    if not tokens:
        return by_tables
    reading = Reading(tuple(token.word for token in tokens if not token.is_part), 0.0, 0.0)
    words = by_tables.words + outside.translation(lane).words
    return Translation(by_tables.lang, by_tables.route, words, lambda: (reading, *by_tables.readings))
