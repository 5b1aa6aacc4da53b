"""How common each slot's word is in the documents of its language."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clir.index.collections import Collections, TermCounts
from clir.retrieval.scoring import Scoring
from clir.runtime.arrays import Floats, Longs
from clir.runtime.gathered import Gathered
from clir.runtime.kernels import leaf_kernel
from clir.translation.lattice import Lattice
from clir.translation.rows import Rows

# The probability of a word that a collection lacks. It is the same in every language and below that of any word
# seen, so lacking a word never helps a language in the merge.
UNSEEN = 1e-12


class Statistics(NamedTuple):
    """Holds a figure of each kind for each slot of a lattice."""

    probabilities: Floats  # p(q|C)
    document_shares: Floats  # of the documents, those that hold the word
    strongest_weights: Floats  # among its rows
    posting_counts: Floats  # of all its rows

    def of_slots(self, slots: slice) -> "Statistics":
        return Statistics(*(column[slots] for column in self))


class _Sums(NamedTuple):
    """Holds figures of each slot's rows."""

    holders: Floats  # Σ weight · the documents that have the term
    occurrences: Floats  # Σ weight · its count in the collection
    postings: Floats
    strongest: Floats


class Statistician:
    """Works out the statistics of a lattice.

    `pooled_share` is the part of each figure that comes from all the languages that share the slot's word.
    """

    def __init__(self, languages: Sequence[Scoring], collections: Collections, pooled_share: float) -> None:
        self._languages = languages
        self._collections = collections
        self._pooled_share = pooled_share
        self._general_weights = np.array([language.settings.general_weight for language in languages])
        self._counts_documents = np.array([language.counts_documents for language in languages])
        self._counts_occurrences = not self._counts_documents.all()
        self._has_sets = any(language.has_sets for language in languages)
        self._posting_probabilities = np.array(
            [language.index.postings.probability_of_a_posting for language in languages]
        )

    def statistics(self, lattice: Lattice) -> Statistics:
        langs = lattice.slot_langs
        sums = _Sums(*np.zeros((len(_Sums._fields), len(langs))))
        _sum_rows(self._collections.term_counts, langs, lattice.rows, sums)
        holders = self._holders_of_sets(lattice, sums.holders) if self._has_sets else sums.holders

        # Where p(q|C) counts documents and no training text gives a word's frequency, its best term's does.
        in_collection = holders * self._posting_probabilities[langs]
        guesses = in_collection / np.maximum(sums.strongest, UNSEEN)
        if self._counts_occurrences:
            by_occurrences = sums.occurrences / self._collections.token_counts[langs]
            in_collection = np.where(self._counts_documents[langs], in_collection, by_occurrences)
            guesses = np.where(self._counts_documents[langs], guesses, by_occurrences)
        general = np.where(np.isnan(lattice.general_probabilities), guesses, lattice.general_probabilities)
        # Against the collection alone, a faint translation would weigh as much as a sure one.
        probabilities = np.maximum(in_collection + self._general_weights[langs] * (general - in_collection), UNSEEN)
        shares = np.minimum(holders / self._collections.doc_counts[langs], 1.0)

        if self._pooled_share and lattice.lang_count > 1:
            probabilities = self._toward_pooled(lattice, probabilities, self._collections.token_counts[langs])
            shares = self._toward_pooled(lattice, shares, self._collections.doc_counts[langs])
        return Statistics(probabilities, shares, sums.strongest, sums.postings)

    def _holders_of_sets(self, lattice: Lattice, holders: Floats) -> Floats:
        """Returns the number of documents that hold each slot's word.

        Where a word's terms are a set, a document that has several of them counts once (Pirkola, 1998).
        """
        rows = lattice.rows
        for lang, language in enumerate(self._languages):
            if not language.has_sets:
                continue
            for slot in (lattice.slot_langs == lang).nonzero()[0].tolist():
                _, docs, _ = language.index.postings.decode(rows.terms[rows.offsets[slot] : rows.offsets[slot + 1]])
                holders[slot] = len(np.unique(docs))
        return holders

    def _toward_pooled(self, lattice: Lattice, shares: Floats, sizes: Longs) -> Floats:
        words = lattice.slot_words
        pooled = np.bincount(words, shares * sizes)[words] / np.bincount(words, sizes)[words]
        return np.asarray(shares + self._pooled_share * (pooled - shares))


@leaf_kernel
def _sum_rows(collections: Gathered[TermCounts], langs: Longs, rows: Rows, sums: _Sums) -> None:
    for slot in range(len(langs)):
        counts = collections[langs[slot]]
        for row in range(rows.offsets[slot], rows.offsets[slot + 1]):
            term = rows.terms[row]
            weight = rows.channel[row]
            sums.holders[slot] += weight * counts.document_frequencies[term]
            sums.occurrences[slot] += weight * counts.totals[term]
            sums.postings[slot] += counts.document_frequencies[term]
            if weight > sums.strongest[slot]:
                sums.strongest[slot] = weight
