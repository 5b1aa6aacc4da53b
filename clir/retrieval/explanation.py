"""Takes a document's score apart, by query word and by the document words that matched."""

from dataclasses import dataclass

import numpy as np

from clir.retrieval.query import QueryWord, WordStatistics
from clir.retrieval.searcher import Searcher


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
    """`score` is `unmatched`, which the word would score if nothing matched, plus the scores of the matches."""

    word: str
    score: float
    unmatched: float
    matches: tuple[Match, ...]


def explain_word(searcher: Searcher, word: QueryWord, statistics: WordStatistics, doc: int) -> WordScore:
    index, model = searcher.index, searcher.model
    unmatched = model.background(statistics) + float(model.length_scores[doc])
    counts = np.array([index.postings.frequency(term, doc) for term in word.terms])
    shares = counts * word.weights
    if not shares.any():
        return WordScore(word.word, unmatched, unmatched, ())

    # Matches are summed inside the logarithm, so each is credited in proportion to its part of that sum.
    gain = float(model.gains(statistics, np.array([doc], np.int32), shares.sum(keepdims=True))[0])
    matches = tuple(
        Match(
            index.vocabulary.words[word.terms[at]],
            index.vocabulary.terms[word.terms[at]],
            int(counts[at]),
            float(word.weights[at]),
            float(gain * shares[at] / shares.sum()),
        )
        for at in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
    )
    return WordScore(word.word, unmatched + gain, unmatched, matches)
