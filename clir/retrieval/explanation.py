"""Takes a document's score apart, by query word and by the document words that matched."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from clir.retrieval.models.interface import saturation
from clir.retrieval.query import Queries, QueryWord
from clir.retrieval.searcher import Retrieved, Searcher


@dataclass(frozen=True)
class Match:
    """A document word that stood for a query word. `weight` is p(query word | this word)."""

    word: str
    term: str
    count: int
    weight: float
    score: float


@dataclass(frozen=True)
class WordScore:
    """`score` is the sum of `unmatched`, the scores of the matches, and `proximity`.

    `unmatched` is what the word would score if nothing matched; `proximity` is what rescoring adds: for matches
    near the document's start or near each other, and for its length.
    """

    word: str
    score: float
    unmatched: float
    matches: tuple[Match, ...]
    proximity: float
    from_feedback: bool


def explain(searcher: Searcher, retrieved: Retrieved, number: int, position: int) -> tuple[WordScore, ...]:
    """For one hit of one of the queries."""
    index, model, query = searcher.index, searcher.model, retrieved.queries[number]
    if not query:
        return ()
    statistics = retrieved.statistics[slice(*retrieved.queries.bounds[number : number + 2])]
    docs = retrieved.hits(number, position + 1)[0][position:]
    texts, proximity = index.corpus_for(docs), np.zeros(len(query))
    if model.proximity and position < retrieved.rescored:
        _, proximity = model.proximity.gains(texts, docs, np.arange(2), Queries.of([query]), statistics)
    held = Counter(texts.between(int(docs[0]), int(docs[0]) + 1).flattened().tokens.tolist())
    weighting, length = model.weighting(statistics), index.postings.doc_lengths[docs[0]]

    def of_word(at: int, word: QueryWord) -> WordScore:
        unmatched = word.emphasis * float(weighting.backgrounds[at] + model.length_scores[length])
        counts = np.array([held[term] for term in word.terms.tolist()])
        shares = counts * word.weights
        lift = float(shares.sum() * weighting.scales[at] * model.length_factors[length])
        gain = word.emphasis * float(weighting.heights[at]) * (saturation if model.saturates else math.log1p)(lift)
        # Matches are summed inside the logarithm, so each is credited in proportion to its part of that sum.
        matches = tuple(
            Match(
                index.vocabulary.words[word.terms[link]],
                index.vocabulary.terms[word.terms[link]],
                int(counts[link]),
                float(word.weights[link]),
                float(gain * shares[link] / shares.sum()),
            )
            for link in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
        )
        near = float(proximity[at])
        return WordScore(word.word, unmatched + gain + near, unmatched, matches, near, word.from_feedback)

    return tuple(of_word(at, word) for at, word in enumerate(query))
