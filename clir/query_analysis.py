"""Turns the text of a query into the tokens that every language is searched for."""

from collections.abc import Container
from dataclasses import dataclass

from clir.errors import over_limit
from clir.settings import Settings
from clir.text.analyser import Analyser, Token
from clir.text.compounds import Compounds
from clir.text.joining import known_runs
from clir.text.strings import Strings


@dataclass(frozen=True)
class QueryAnalyser:
    analyser: Analyser
    known_terms: Strings | None  # of the queries' language, in the tables
    compounds: Compounds | None
    settings: Settings

    def tokens(self, text: str, kept_whole: Container[str] = ()) -> list[Token]:
        """The words, and then the parts of any compounds. A compound's parts together count as much as it does.

        They come last so that words which were typed side by side stay neighbours.
        """
        if len(text) > self.settings.limits.query:
            raise over_limit("the query has", "query", self.settings.limits.query, "characters")
        words = self.analyser.query_tokens(text, self.settings.translation.drop_stop_words)
        tokens = known_runs(words, self.analyser, self.known_terms) if self.known_terms else words
        if not self.compounds:
            return tokens
        split = (self.compounds.parts(word) for word in words if word.term not in kept_whole)
        return tokens + [part._replace(emphasis=1 / len(parts)) for parts in split for part in parts]
