"""Expands queries from their own top hits, before translation or after it."""

from collections.abc import Container, Mapping, Sequence

import numpy as np

from clir.analysis.analyser import Token
from clir.retrieval.feedback import expanded, relevance_model
from clir.retrieval.query import Queries, QueryWord, Statistics
from clir.retrieval.searcher import Retrieved
from clir.search.route import Route
from clir.settings import FeedbackSettings


def added_words(first: Retrieved, settings: FeedbackSettings, stop_words: Container[str]) -> list[dict[Token, float]]:
    """For each query, the words to add to it with their shares."""
    vocabulary = first.scorer.index.vocabulary
    models = (relevance_model(first, number, settings, stop_words) for number in range(len(first.scorer.queries)))
    return [{Token(vocabulary.words[t], vocabulary.terms[t]): share for t, share in model.items()} for model in models]


def expand_before(
    queries: Queries, added: Sequence[Mapping[Token, float]], route: Route, settings: FeedbackSettings
) -> Queries:
    """The `added` words are in the queries' language. Each is translated alone, as the others are no context."""
    longer = []
    for number, shares in enumerate(added):
        alone, _ = route.translate([[_in_terms_of(route, token)] for token in shares])
        longer.append(
            expanded(queries[number], [alone[at][0] for at in range(len(alone))], [*shares.values()], settings)
        )
    return Queries.of(longer)


def expand_after(
    queries: Queries, statistics: Statistics, added: Sequence[Mapping[Token, float]], route: Route,
    settings: FeedbackSettings,
) -> tuple[Queries, Statistics]:  # fmt: skip
    """The `added` words are the documents' own."""
    find, longer = route.searcher.index.vocabulary.terms.find, []
    for number, shares in enumerate(added):
        words = [QueryWord(token.word, np.array([find(token.term)], np.int32), np.ones(1)) for token in shares]
        longer.append(expanded(queries[number], words, [*shares.values()], settings))
    both = Queries.of(longer)
    # The query's own words keep their statistics, which may have been pooled.
    return both, route.searcher.statistics(both).leading(both, np.diff(queries.bounds), statistics)


def _in_terms_of(route: Route, token: Token) -> Token:
    """A table may have analysed the language otherwise than the index did."""
    tokens = route.translator.query_analyser.tokens(token.word)
    return tokens[0] if len(tokens) == 1 else token
