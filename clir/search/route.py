"""The way into one language's documents."""

from collections.abc import Sequence
from dataclasses import dataclass

from clir.analysis.analyser import Token
from clir.retrieval.query import Queries
from clir.retrieval.searcher import Searcher
from clir.search.query_analysis import QueryAnalyser
from clir.translation.pins import PinsByTerm
from clir.translation.translated_query import TranslatedQuery
from clir.translation.translator import Translator


@dataclass(frozen=True)
class Route:
    translator: Translator
    searcher: Searcher
    has_words: bool = True  # False if the documents are searched by their vectors alone
    is_given: bool = False  # whether the queries come with translations into this language
    analyser: QueryAnalyser | None = None  # if it cannot use the pipeline's tokens

    @property
    def lang(self) -> str:
        return self.searcher.index.lang

    @property
    def translates(self) -> bool:
        """Whether it searches for the query's own words."""
        return self.has_words and not self.is_given

    def translate(
        self, queries: Sequence[Sequence[Token]], pins: Sequence[PinsByTerm] = ()
    ) -> tuple[Queries, list[TranslatedQuery]]:
        return self.translator.translate(queries if self.has_words else [()] * len(queries), pins)
