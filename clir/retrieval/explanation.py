"""Takes a document's score apart, by query word and by the document words that matched."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from clir.retrieval.models.interface import SeparableModel
from clir.retrieval.query import QueryWord
from clir.retrieval.searcher import Retrieved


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


def explain(retrieved: Retrieved, position: int) -> tuple[WordScore, ...]:
    """For one hit of a lone query. Under a model that scores a query as a whole, its words count as one."""
    scorer, docs = retrieved.scorer, retrieved.docs[position : position + 1]
    index, query = scorer.index, scorer.queries[0]
    if not query:
        return ()
    length, corpus, proximity = index.postings.doc_lengths[docs], index.corpus_of(docs), np.zeros(len(query))
    terms = corpus.flattened().tokens
    held = Counter(terms[np.isin(terms, scorer.queries.terms)].tolist())
    if position < retrieved.rescored:
        assert isinstance(scorer.model, SeparableModel)
        rescorer = scorer.model.proximity(length.astype(float), index.postings.mean_length)
        assert rescorer
        _, proximity = rescorer.gains(corpus, np.arange(2), scorer.queries, scorer.statistics)
    tf = np.array([[0, word.weights @ [held[term] for term in word.terms.tolist()]] for word in query], float)
    scores = scorer.by_word(0, tf, length.repeat(2)).tolist()
    if len(scores) < len(query):
        query = [QueryWord(" ".join(scorer.queries.words), scorer.queries.terms, scorer.queries.weights)]

    def of_word(word: QueryWord, scores: list[float], near: float) -> WordScore:
        (unmatched, score), counts = scores, np.array([held[term] for term in word.terms.tolist()])
        shares = counts * word.weights
        # Matches are summed before they are scored, so each is credited in proportion to its part of that sum.
        matches = tuple(
            Match(
                index.vocabulary.words[word.terms[entry]],
                index.vocabulary.terms[word.terms[entry]],
                int(counts[entry]),
                float(word.weights[entry]),
                float((score - unmatched) * shares[entry] / shares.sum()),
            )
            for entry in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
        )
        return WordScore(word.word, score + near, unmatched if matches else score, matches, near, word.from_feedback)

    return tuple(map(of_word, query, scores, proximity.tolist()))
