"""An order-free trigger model: a term raises the probability of the terms that share texts with it."""

import numpy as np

from clir.index.postings import Codes, Collected, next_posting
from clir.runtime.arrays import Floats, Ints, Longs, grown, offsets_of
from clir.runtime.kernels import kernel


class Triggers:
    """p(b|a) = Σ_D p(D|a) · p(b|D), for each two of `terms` that lie in one group. Their `bounds` are the groups'.

    A term does not trigger itself. One that the texts lack, or that over `most_texts` hold, says nothing of others.
    """

    def __init__(self, texts: Collected, terms: Ints, bounds: Longs, most_texts: int) -> None:
        self.frequencies = texts.term_probabilities(terms)
        telling = self.frequencies > 0
        telling[telling] = texts.document_frequencies[terms[telling]] <= most_texts
        sizes = np.repeat(np.diff(bounds), np.diff(bounds))
        rows = offsets_of(sizes)
        self._row_starts = rows[:-1] - np.repeat(bounds[:-1], np.diff(bounds))
        self._values = np.empty(rows[-1])
        coded = texts.coded(np.where(telling, terms, -1))
        _fill(*coded, texts.doc_lengths, self.frequencies, max(texts.token_count, 1), bounds, self._values)

    def between(self, earlier: Longs, later: Longs) -> Floats:
        """By the terms' places."""
        return self._values.take(self._row_starts[earlier] + later)


@kernel
def _fill(
    offsets: Longs, codes: Codes, terms: Ints, lengths: Ints, frequencies: Floats, token_count: int, bounds: Longs,
    values: Floats,
) -> None:  # fmt: skip
    """Sums tf(a,D) · tf(b,D) / |D|. Each document chains the postings met in it so far, from `latest` on."""
    latest, filled = np.zeros(len(lengths), np.int32), 0
    docs, earlier, owners, counts = np.empty(1, np.int32), np.empty(1, np.int32), np.empty(1, np.int32), np.empty(1)
    for group in range(len(bounds) - 1):
        own, links = terms[bounds[group] : bounds[group + 1]], 1
        shared, firsts = np.zeros((len(own), len(own))), np.empty(len(own), np.int64)
        for owner, term in enumerate(own):
            firsts[owner] = 0
            while own[firsts[owner]] != term:
                firsts[owner] += 1
            if term < 0 or firsts[owner] < owner:
                continue
            most = links + offsets[term + 1] - offsets[term]
            docs, earlier, owners, counts = (
                grown(docs, most),
                grown(earlier, most),
                grown(owners, most),
                grown(counts, most),
            )
            at, doc, count = next_posting(codes, offsets[term], offsets[term + 1], 0)
            while count:
                other = earlier[links] = latest[doc]
                docs[links], owners[links], counts[links], latest[doc] = doc, owner, count, links
                while other:
                    shared[owner, owners[other]] += counts[other] * count / lengths[doc]
                    other = earlier[other]
                links += 1
                at, doc, count = next_posting(codes, at, offsets[term + 1], doc)
        for doc in docs[1:links]:
            latest[doc] = 0
        for a in range(len(own)):
            for b in range(len(own)):
                if own[a] < 0 or own[b] < 0:
                    values[filled] = frequencies[bounds[group] + b]
                else:
                    mass = shared[firsts[a], firsts[b]] + shared[firsts[b], firsts[a]]
                    values[filled] = mass / (frequencies[bounds[group] + a] * token_count)
                filled += 1
