"""Scores the documents of one lane by calling its retrieval model, of whatever shape.

Explanations and hybrid search score single documents so. A model that is not separable is also ranked so.
"""

import numpy as np

from clir.errors import ClirError
from clir.retrieval.models.interface import Frequencies
from clir.retrieval.scoring import Scoring
from clir.retrieval.selection import Selection
from clir.retrieval.statistics import Statistics
from clir.runtime.arrays import Floats, Ints, Longs, frozen, owners_of, places_in
from clir.translation.lattice import Lattice

_COUNTS_AT_ONCE = 1 << 21


class LaneScorer:
    """Scores documents for one lane, whose words and rows it numbers from 0."""

    def __init__(self, scoring: Scoring, lattice: Lattice, statistics: Statistics, lane: int) -> None:
        slots = lattice.slots_of(lane)
        rows = lattice.rows_of(lane)
        self.index = scoring.index
        self.terms = lattice.rows.terms[rows]
        self.weights = lattice.rows.channel[rows]
        self.row_words = lattice.row_slots[rows] - slots.start
        self.word_count = slots.stop - slots.start
        self._model = scoring.model
        self._query_weights = lattice.query_weights[slots]
        self._statistics = statistics.of_slots(slots)

    def by_word(self, tf: Floats, lengths: Ints | Floats) -> Floats:
        """Returns a row of weighted scores for each word, or a single row if the model scores the query as a whole."""
        # Many formulas are undefined for a word that a document lacks, which then adds nothing.
        with np.errstate(all="ignore"):
            answer = self._model(self._frequencies(tf, lengths))
            scores = np.asarray(answer)
            if scores.dtype.kind not in "biuf":
                raise ClirError(f"the retrieval model gave {answer!r:.60}. Return an array of numbers.")
            if scores.shape == tf.shape[1:]:
                scores = scores.astype(float)[None]
                is_matched = tf.sum(axis=0)[None] > 0
            elif scores.shape == tf.shape:
                scores = scores.astype(float) * self._query_weights[:, None]
                is_matched = tf > 0
            else:
                raise ClirError(
                    f"the retrieval model gave an array of shape {scores.shape}. Return a score for each word and "
                    f"document, {tf.shape}, or one for each document."
                )
        is_finite = np.isfinite(scores)
        unfit = np.argwhere(is_matched & ~is_finite)
        if unfit.size:
            word, doc = unfit[0]
            raise ClirError(
                f"the retrieval model gave {scores[word, doc]} for the counts {tf[:, doc].tolist()} in a document of "
                f"length {lengths[doc]:g}. Return a finite score wherever a word matches."
            )
        return np.where(is_finite, scores, 0)

    def scores(self, docs: Ints) -> Floats:
        """Scores any documents, from their tokens."""
        order = self.terms.argsort()
        scores = [np.empty(0)]
        for piece in self.index.pieces_of(docs):
            corpus = self.index.corpus_of(docs[piece]).flattened()
            first, last = self.terms[order].searchsorted([corpus.tokens, corpus.tokens + 1])
            rows = order[places_in(first, last - first)]
            columns = owners_of(corpus.offsets).repeat(last - first)
            scores.append(self._summed(docs[piece], rows, columns, np.ones(len(rows))))
        return np.concatenate(scores)

    def rank(self, k: int, among: Ints | None, allowed: Selection | None) -> tuple[Ints, Floats]:
        """Returns the best documents and their scores. It scores all that have a match, or else all of `among`."""
        if among is None:
            bounds, docs, counts = self.index.postings.decode(self.terms)
            docs, columns = np.unique(docs, return_inverse=True)
            scores = self._summed(docs, owners_of(bounds), columns, counts)
        else:
            docs = among
            scores = self.scores(among)
        best = np.lexsort((-self.index.id_ranks[docs], -scores))
        if allowed:
            best = best[allowed.flags[docs[best]]]
        return docs[best[:k]], scores[best[:k]]

    def background(self) -> float:
        """Returns the score of a document of mean length and the expected counts, in the words whose absence costs."""
        if not self.word_count:
            return 0.0
        mean = max(self.index.postings.mean_length, 1)
        expected = self._statistics.probabilities[:, None] * [0, mean]
        lengths = np.full(2, mean)
        is_smoothed = self.by_word(expected * 0, lengths)[:, 0] != 0
        return float(self.by_word(expected, lengths)[:, 1] @ is_smoothed) if is_smoothed.any() else 0.0

    def _frequencies(self, tf: Floats, lengths: Ints | Floats) -> Frequencies:
        postings = self.index.postings
        occurrences = np.bincount(self.row_words, self.weights * postings.term_totals[self.terms], self.word_count)
        return Frequencies(
            tf=frozen(tf),
            lengths=lengths.astype(float),
            query_weights=frozen(self._query_weights[:, None]),
            p_collection=frozen(self._statistics.probabilities[:, None]),
            df=self._statistics.document_shares[:, None] * postings.doc_count,
            cf=occurrences[:, None].astype(float),
            documents=postings.doc_count,
            mean_length=postings.mean_length,
        )

    def _summed(self, docs: Ints, rows: Longs, columns: Longs, counts: Ints | Floats) -> Floats:
        """Returns the score of each of `docs`, from their matches.

        Each match is of one of the lane's `rows`, in the document `docs[column]`.
        """
        scores = np.zeros(len(docs))
        if not self.word_count:
            return scores
        words = self.row_words[rows]
        weighted_counts = self.weights[rows] * counts
        step = _COUNTS_AT_ONCE // self.word_count + 1
        for start in range(0, len(docs), step):
            block = docs[start : start + step]
            is_inside = columns // step == start // step
            cells = words[is_inside] * len(block) + columns[is_inside] - start
            tf = np.bincount(cells, weighted_counts[is_inside], self.word_count * len(block)).astype(float)
            by_word = self.by_word(tf.reshape(self.word_count, -1), self.index.postings.doc_lengths[block])
            scores[start : start + step] = by_word.sum(axis=0)
        return scores
