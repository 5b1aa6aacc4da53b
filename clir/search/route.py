"""The way into one language's documents."""

from collections.abc import Sequence
from dataclasses import dataclass

from clir.analysis.analyser import Token
from clir.retrieval.query import Queries
from clir.retrieval.searcher import Searcher
from clir.search.outside import Outside
from clir.search.query_analysis import QueryAnalyser
from clir.translation.pins import PinsByPlace
from clir.translation.translated_query import TranslatedQuery
from clir.translation.translator import Translator


@dataclass(frozen=True)
class Route:
    translator: Translator
    searcher: Searcher
    has_words: bool = True  # False if the query's own words are not translated, or not searched for
    outside: Outside | None = None
    analyser: QueryAnalyser | None = None  # if it cannot use the pipeline's tokens
    makes_sets: bool = False

    @property
    def lang(self) -> str:
        return self.searcher.index.lang

    def translate(
        self, queries: Sequence[Sequence[Token]], pins: Sequence[PinsByPlace] = ()
    ) -> tuple[Queries, list[TranslatedQuery]]:
        return self.translator.translate(*((queries, pins) if self.has_words else ([()] * len(queries), ())))
