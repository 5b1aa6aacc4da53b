"""Scores documents by calling a retrieval model, of whatever shape.

Explanations and hybrid search score single documents so. A model that is not separable is also ranked so.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.retrieval.models.interface import Frequencies
from clir.retrieval.query import Queries, Statistics
from clir.retrieval.selection import Selection
from clir.runtime.arrays import Floats, Ints, Longs, frozen, offsets_of, owners_of, places_in

_COUNTS_AT_ONCE = 1 << 21


@dataclass(frozen=True)
class Scorer:
    """For some queries, each of which is named by its number."""

    index: LanguageIndex
    model: Callable[[Frequencies], Floats]
    queries: Queries
    statistics: Statistics

    def by_word(self, number: int, tf: Floats, lengths: Ints | Floats) -> Floats:
        """A row of weighted scores for each word, or a single row if the model scores the query as a whole."""
        queries, postings = self.queries, self.index.postings
        words, entries = self._words(number), self._entries(number)
        occurrences = queries.weights[entries] * postings.term_totals[queries.terms[entries]]
        cf = np.bincount(queries.word_of_entry[entries] - words.start, occurrences, len(tf))[:, None].astype(float)
        weights, p = frozen(queries.query_weights[words, None]), frozen(self.statistics.probabilities[words, None])
        df, documents = self.statistics.document_shares[words, None] * postings.doc_count, postings.doc_count
        given = Frequencies(frozen(tf), lengths.astype(float), weights, p, df, cf, documents, postings.mean_length)
        # Many formulas are undefined for a word that a document lacks, which then adds nothing.
        with np.errstate(all="ignore"):
            scores, is_matched = np.asarray(answer := self.model(given)), tf > 0
            if scores.dtype.kind not in "biuf":
                raise ClirError(f"the retrieval model gave {answer!r:.60}. Return an array of numbers.")
            scores = scores.astype(float)
            if scores.shape == tf.shape[1:]:
                scores, is_matched = scores[None], tf.sum(axis=0)[None] > 0
            elif scores.shape == tf.shape:
                scores = scores * weights
            else:
                raise ClirError(
                    f"the retrieval model gave an array of shape {scores.shape}. Return a score for each word and "
                    f"document, {tf.shape}, or one for each document."
                )
        if (is_finite := np.isfinite(scores)).all():
            return scores
        if (unfit := np.argwhere(is_matched & ~is_finite)).size:
            word, doc = unfit[0]
            raise ClirError(
                f"the retrieval model gave {scores[word, doc]} for the counts {tf[:, doc].tolist()} in a document of "
                f"length {lengths[doc]:g}. Return a finite score wherever a word matches."
            )
        return np.where(is_finite, scores, 0)

    def scores(self, number: int, docs: Ints) -> Floats:
        """Of any documents, from their tokens."""
        entries, scores = self._entries(number), [np.empty(0)]
        order = entries.start + self.queries.terms[entries].argsort()
        for piece in self.index.pieces_of(docs):
            corpus = self.index.corpus_of(docs[piece]).flattened()
            first, last = self.queries.terms[order].searchsorted([corpus.tokens, corpus.tokens + 1])
            matches, columns = order[places_in(first, last - first)], owners_of(corpus.offsets).repeat(last - first)
            scores.append(self._summed(number, docs[piece], matches, columns, np.ones(len(matches))))
        return np.concatenate(scores)

    def terms(self, number: int) -> Ints:
        return self.queries.terms[self._entries(number)]

    def only(self, number: int) -> "Scorer":
        return Scorer(self.index, self.model, Queries.of([self.queries[number]]), self.statistics[self._words(number)])

    def rank(
        self, k: int, among: Sequence[Ints] | None = None, allowed: Selection | None = None
    ) -> tuple[Longs, Ints, Floats]:
        """As `Ranker.rank`, by scoring every document that has a match, or else each query's documents `among`."""
        each = [(np.empty(0, np.int32), np.empty(0))]
        for number in range(len(self.queries)):
            if among is None:
                entries = self._entries(number)
                bounds, docs, counts = self.index.postings.decode(self.terms(number))
                docs, columns = np.unique(docs, return_inverse=True)
                scores = self._summed(number, docs, entries.start + owners_of(bounds), columns, counts)
            else:
                docs, scores = among[number], self.scores(number, among[number])
            best = np.lexsort((-self.index.id_ranks[docs], -scores))
            best = (best[allowed.flags[docs[best]]] if allowed else best)[:k]
            each.append((docs[best], scores[best]))
        docs, scores = map(np.concatenate, zip(*each, strict=True))
        return offsets_of([len(found) for found, _ in each[1:]]), docs, scores

    def background(self, number: int) -> float:
        """What a document of mean length and the expected counts scores, in the words whose absence costs anything."""
        mean = max(self.index.postings.mean_length, 1)
        expected = self.statistics.probabilities[self._words(number), None] * [0, mean]
        if not len(expected):
            return 0.0
        lengths = np.full(2, mean)
        is_smoothed = self.by_word(number, expected * 0, lengths)[:, 0] != 0
        return float(self.by_word(number, expected, lengths)[:, 1] @ is_smoothed) if is_smoothed.any() else 0.0

    def _summed(self, number: int, docs: Ints, entries: Longs, columns: Longs, counts: Ints | Floats) -> Floats:
        """Each match is of one of the query's `entries`, in the document `docs[column]`."""
        words, scores = self._words(number), np.zeros(len(docs))
        if not (height := words.stop - words.start):
            return scores
        rows, counts = self.queries.word_of_entry[entries] - words.start, self.queries.weights[entries] * counts
        for start in range(0, len(docs), step := _COUNTS_AT_ONCE // height + 1):
            block, inside = docs[start : start + step], columns // step == start // step
            cells = rows[inside] * len(block) + columns[inside] - start
            tf = np.bincount(cells, counts[inside], height * len(block)).astype(float).reshape(height, -1)
            scores[start : start + step] = self.by_word(number, tf, self.index.postings.doc_lengths[block]).sum(axis=0)
        return scores

    def _words(self, number: int) -> slice:
        return slice(*self.queries.bounds[number : number + 2].tolist())

    def _entries(self, number: int) -> slice:
        return slice(*self.queries.offsets[self.queries.bounds[number : number + 2]].tolist())
