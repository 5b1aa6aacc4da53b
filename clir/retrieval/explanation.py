"""Takes a document's score apart, by query word and by the document words that matched."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from clir.retrieval.models.interface import SeparableModel
from clir.retrieval.searcher import Retrieved
from clir.runtime.arrays import Floats

# Of a word's best match.
_TELLING = 0.1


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


class Parts:
    """Of one hit of a lone query. Under a model that scores a query as a whole, its words count as one.

    `text` has the document's tokens, perhaps abridged.
    """

    def __init__(self, retrieved: Retrieved, position: int) -> None:
        scorer, queries, docs = retrieved.scorer, retrieved.scorer.queries, retrieved.docs[position : position + 1]
        self._scorer, self._is_rescored = scorer, position < retrieved.rescored
        self._length = scorer.index.postings.doc_lengths[docs]
        self.text = scorer.index.abridged(docs, lambda row: queries.terms)
        held = np.sort(np.maximum(self.text.tokens, ~self.text.tokens))
        self._counts = held.searchsorted(queries.terms, "right") - held.searchsorted(queries.terms)
        shares, tf = self._counts * queries.weights, np.zeros((len(queries.words), 2))
        tf[:, 1] = queries.sum_by_word(shares)
        self._by_word = scorer.by_word(0, tf, self._length.repeat(2)) if len(tf) else tf
        self._is_whole = len(self._by_word) < len(tf)
        owners, totals = queries.word_of_entry * (not self._is_whole), tf[:, 1].sum(keepdims=True)
        totals = totals if self._is_whole else tf[:, 1]
        entries = shares.nonzero()[0]
        # The heaviest of each word come first.
        self._entries = entries[np.lexsort((-shares[entries], owners[entries]))]
        self._owners = words = owners[self._entries]
        # Matches are summed before they are scored, so each is credited in proportion to its part of that sum.
        self._scores = (self._by_word[:, 1] - self._by_word[:, 0])[words] * shares[self._entries] / totals[words]

    def telling_terms(self) -> dict[int, float]:
        """The matches that count for much within their words, and how much."""
        scores = np.abs(self._scores)
        telling = scores >= _TELLING * scores[self._owners.searchsorted(self._owners)]
        terms = self._scorer.queries.terms[self._entries[telling]]
        return dict(zip(terms.tolist(), scores[telling].tolist(), strict=True))

    def by_word(self) -> tuple[WordScore, ...]:
        queries, vocabulary, entries = self._scorer.queries, self._scorer.index.vocabulary, self._entries
        terms, counts, weights = queries.terms[entries], self._counts[entries], queries.weights[entries]
        columns = vocabulary.words.at(terms), vocabulary.terms.at(terms), counts.tolist(), weights.tolist()
        every = tuple(map(Match, *columns, self._scores.tolist()))
        spans = pairwise(self._owners.searchsorted(np.arange(len(self._by_word) + 1)).tolist())
        words = [(" ".join(queries.words), False)] * self._is_whole
        words = words or list(zip(queries.words, queries.from_feedback.tolist(), strict=True))
        return tuple(
            WordScore(word, score + near, unmatched if start < stop else score, every[start:stop], near, from_feedback)
            for (word, from_feedback), (unmatched, score), (start, stop), near in zip(
                words, self._by_word.tolist(), spans, self._proximity().tolist(), strict=True
            )
        )

    def _proximity(self) -> Floats:
        scorer = self._scorer
        if not (self._is_rescored and len(self._by_word)):
            return np.zeros(len(self._by_word))
        assert isinstance(scorer.model, SeparableModel)
        rescorer = scorer.model.proximity(self._length.astype(float), scorer.index.postings.mean_length)
        assert rescorer
        return rescorer.gains(self.text, np.arange(2), scorer.queries, scorer.statistics)[1]
