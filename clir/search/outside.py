"""Searches with a translation of the whole query that was made elsewhere, alone or beside that of the tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from clir.analysis.analyser import Token
from clir.retrieval.query import Queries, Statistics
from clir.retrieval.searcher import Searcher
from clir.search.query import Query, Wording
from clir.search.query_analysis import QueryAnalyser
from clir.translation.machine import Translate
from clir.translation.translated_query import TranslatedQuery
from clir.translation.translator import Translator


@dataclass(frozen=True)
class Outside:
    """For one document language."""

    analyser: QueryAnalyser
    translator: Translator  # within that language, for variants and paraphrases
    weight: float
    machine: Translate | None  # if the queries do not bring their own

    def translate(
        self, queries: Sequence[Query], tokens: Sequence[Sequence[Token]], is_merged: bool
    ) -> tuple[Queries, list[TranslatedQuery]]:
        """Beside other languages or the tables, it weighs as much as the query's `tokens`, however wordy it is."""
        lang = self.translator.route[-1]
        wordings: Sequence[Wording] = (
            self.machine([query.text for query in queries])
            if self.machine
            else [query.translations[lang] for query in queries]
        )
        searched, each = self.translator.translate(list(map(self.analyser.tokens, wordings)))
        if not is_merged and self.weight == 1:
            return searched, each
        wanted = np.array([sum(token.weight for token in own) or 1 for own in tokens])
        factors = self.weight * wanted / np.maximum(searched.sum_by_query(searched.query_weights), 1e-9)
        return replace(searched, query_weights=searched.query_weights * factors.repeat(np.diff(searched.bounds))), each

    def mixed(
        self, by_tables: Queries, statistics: Statistics, outside: Queries, searcher: Searcher
    ) -> tuple[Queries, Statistics]:
        """The words of both. Those of the tables keep their `statistics`, which may have been pooled."""
        lighter = replace(by_tables, query_weights=(1 - self.weight) * by_tables.query_weights)
        both = Queries.of([[*lighter[number], *outside[number]] for number in range(len(outside))])
        return both, searcher.statistics(both).leading(both, np.diff(by_tables.bounds), statistics)
