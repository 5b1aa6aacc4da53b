"""Queries as scoring sees them: for each word, the index terms that stand for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from clir.analysis.analyser import Token
from clir.index.postings import Collected
from clir.runtime.arrays import Floats, Ints, Longs, offsets_of, owners_of, places_in

# The probability of a word that a collection lacks. It is the same in every language and below that of any word
# seen, so lacking a word never helps a language in the merge.
UNSEEN = 1e-12


@dataclass(frozen=True)
class QueryWord:
    word: str
    terms: Ints
    weights: Floats  # p(query word | term)
    general_probability: float = math.nan  # in the training text, if there is any in its language
    query_weight: float = 1.0  # how many times it counts
    from_feedback: bool = False


@dataclass(frozen=True)
class Queries:
    """Many queries' words in columns, so that one call of a kernel scores them all.

    Query `q` has the words `bounds[q] : bounds[q + 1]`, and word `w` the terms `offsets[w] : offsets[w + 1]`.
    """

    bounds: Longs
    offsets: Longs
    terms: Ints
    weights: Floats
    words: Sequence[str]
    general_probabilities: Floats
    query_weights: Floats
    from_feedback: NDArray[np.bool_]

    @classmethod
    def of(cls, queries: Sequence[Sequence[QueryWord]]) -> "Queries":
        words = [word for query in queries for word in query]
        return cls(
            offsets_of(list(map(len, queries))),
            offsets_of([len(word.terms) for word in words]),
            np.concatenate([np.empty(0, np.int32), *(word.terms for word in words)]),
            np.concatenate([np.empty(0), *(word.weights for word in words)]),
            [word.word for word in words],
            np.array([word.general_probability for word in words], float),
            np.array([word.query_weight for word in words], float),
            np.array([word.from_feedback for word in words], bool),
        )

    @classmethod
    def of_tokens(
        cls,
        queries: Sequence[Sequence[Token]],
        offsets: Longs,
        terms: Ints,
        weights: Floats,
        general: Floats | None = None,
    ) -> "Queries":
        """Terms that the index lacks, or that have no weight, are left out."""
        bounds, tokens = offsets_of(list(map(len, queries))), [token for tokens in queries for token in tokens]
        general = np.full(len(tokens), np.nan) if general is None else general
        words, query_weights = [token.word for token in tokens], np.array([token.weight for token in tokens])
        every = cls(bounds, offsets, terms, weights, words, general, query_weights, np.zeros(len(words), bool))
        return every.taking((terms >= 0) & (weights > 0))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __getitem__(self, number: int) -> list[QueryWord]:
        spans = ((word, slice(*self.offsets[word : word + 2])) for word in range(*self.bounds[number : number + 2]))
        return [
            QueryWord(
                self.words[word], self.terms[entries], self.weights[entries], float(self.general_probabilities[word]),
                float(self.query_weights[word]), bool(self.from_feedback[word]),
            )
            for word, entries in spans
        ]  # fmt: skip

    @cached_property
    def word_of_entry(self) -> Longs:
        return owners_of(self.offsets)

    def taking(self, entries: NDArray[np.bool_]) -> "Queries":
        return replace(
            self, offsets=offsets_of(entries)[self.offsets], terms=self.terms[entries], weights=self.weights[entries]
        )

    def strongest_weights(self) -> Floats:
        strongest = np.zeros(len(self.words))
        np.maximum.at(strongest, self.word_of_entry, self.weights)
        return strongest

    def sum_by_word(self, values: Floats) -> Floats:
        return np.bincount(self.word_of_entry, values, len(self.words)).astype(np.float64, copy=False)

    def sum_by_query(self, values: Floats) -> Floats:
        return np.bincount(owners_of(self.bounds), values, len(self)).astype(np.float64, copy=False)


@dataclass(frozen=True)
class Statistics:
    """Of each word of some queries."""

    probabilities: Floats  # p(q|C)
    document_shares: Floats  # of the documents, those that hold the word

    @classmethod
    def of(
        cls,
        queries: Queries,
        postings: Collected,
        general_weight: float,
        counts_documents: bool,
        are_sets: bool = False,
    ) -> "Statistics":
        """Where p(q|C) `counts_documents` and no training text gives a word's frequency, its best term's does.

        If a word's terms `are_sets`, a document that has several of them counts once (Pirkola, 1998).
        """
        if are_sets:
            each = np.split(queries.terms, queries.offsets[1:])[:-1]
            holding = np.array([len(np.unique(postings.decode(terms)[1])) for terms in each], float)
        else:
            holding = queries.sum_by_word(queries.weights * postings.document_frequencies[queries.terms])
        if counts_documents:
            own = holding * postings.probability_of_a_posting
            guess = own / np.maximum(queries.strongest_weights(), UNSEEN)
        else:
            own = guess = queries.sum_by_word(queries.weights * postings.term_probabilities(queries.terms))
        general = np.where(np.isnan(queries.general_probabilities), guess, queries.general_probabilities)
        # Against the collection alone, a faint translation would weigh as much as a sure one.
        probabilities = own + general_weight * (general - own)
        return cls(np.maximum(probabilities, UNSEEN), np.minimum(holding / postings.doc_count, 1.0))

    @classmethod
    def pooled(cls, each: Sequence["Statistics"], collections: Sequence[Collected]) -> "Statistics":
        """Those of the same words in several collections, taken as one."""
        tokens, docs = [max(c.token_count, 1) for c in collections], [c.doc_count for c in collections]
        return cls(
            np.asarray(sum(words.probabilities * size for words, size in zip(each, tokens, strict=True)) / sum(tokens)),
            np.asarray(sum(words.document_shares * size for words, size in zip(each, docs, strict=True)) / sum(docs)),
        )

    def __getitem__(self, words: slice) -> "Statistics":
        return Statistics(self.probabilities[words], self.document_shares[words])

    def toward(self, other: "Statistics", share: float) -> "Statistics":
        return Statistics(
            (1 - share) * self.probabilities + share * other.probabilities,
            (1 - share) * self.document_shares + share * other.document_shares,
        )

    def leading(self, queries: Queries, counts: Longs, others: "Statistics") -> "Statistics":
        """With `others` for the first `counts` words of each of the queries."""
        probabilities, shares = self.probabilities.copy(), self.document_shares.copy()
        words = places_in(queries.bounds[:-1], counts)
        probabilities[words], shares[words] = others.probabilities, others.document_shares
        return Statistics(probabilities, shares)
