"""Turns queries into a lattice of words that has no rows yet, with what their pins and the glossary say of each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from clir.analysis.analyser import Analyser, Token
from clir.index.language_index import LanguageIndex
from clir.runtime.arrays import Flags
from clir.search.pinning import PinnedQuery, Pinner
from clir.search.query import Query
from clir.search.query_analysis import QueryAnalyser
from clir.search.terminology import Terminology
from clir.translation.lattice import Lattice
from clir.translation.overrides import Overrides


@dataclass(frozen=True)
class Analysed:
    lattice: Lattice
    overrides: Mapping[int, Overrides]  # by slot
    tokens: Sequence[Sequence[Token]]  # of each query, as most languages read it


@dataclass(frozen=True)
class QueryIntake:
    """Analyses the queries for each language of documents.

    Most languages share one `analyser`. One whose table has other terms has its own, among `analysers`.

    That is None for a language in which the query's own words are not searched for.
    """

    analyser: QueryAnalyser
    analysers: Mapping[str, QueryAnalyser | None]  # by the lattice's languages, in order
    glossary: Callable[[Analyser], Terminology]
    indexes: Mapping[str, LanguageIndex]
    searched: Sequence[str]  # the languages whose hits are wanted

    @cached_property
    def groups(self) -> list[tuple[QueryAnalyser, Flags]]:
        """The distinct analysers, each with the flags of the languages that use it. The shared one is first."""
        distinct = dict.fromkeys([self.analyser, *filter(None, self.analysers.values())])
        return [(analyser, np.array([used is analyser for used in self.analysers.values()])) for analyser in distinct]

    def analyse(self, queries: Sequence[Query]) -> Analysed:
        pinned = {analyser: self._pinned(queries, analyser) for analyser, _ in self.groups}
        lattices = [
            Lattice.of_queries([query.tokens for query in pinned[analyser]], uses_it)
            for analyser, uses_it in self.groups
        ]
        lattice = reduce(Lattice.extended, lattices)
        overrides: dict[int, Overrides] = {}
        for lang_number, (lang, analyser) in enumerate(self.analysers.items()):
            if not analyser:
                continue
            for number, query in enumerate(pinned[analyser]):
                if lang in query.overrides:
                    first_slot = lattice.bounds.item(number * lattice.lang_count + lang_number)
                    for place, word_overrides in query.overrides[lang].items():
                        overrides[first_slot + place] = word_overrides
        return Analysed(lattice, overrides, [query.tokens for query in pinned[self.analyser]])

    def pinner(self, query: Query, analyser: QueryAnalyser) -> Pinner:
        terminology = self.glossary(analyser.analyser).with_pins(query, self.indexes, self.searched)
        return Pinner(analyser, terminology, {lang: self.indexes[lang] for lang in self.searched})

    def _pinned(self, queries: Sequence[Query], analyser: QueryAnalyser) -> list[PinnedQuery]:
        if self.glossary(analyser.analyser).longest or any(query.pins or query.bans for query in queries):
            return [self.pinner(query, analyser).query(query.words) for query in queries]
        return [PinnedQuery(analyser.tokens(query.words), {}) for query in queries]
