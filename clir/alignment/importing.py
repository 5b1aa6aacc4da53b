"""Makes tables of terms from other tools' tables of words, and averages tables that come from several places."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

from clir.alignment.table import LexicalTable
from clir.analysis.corpus import Corpus
from clir.formats.tables.reading import EMPTY_WORDS, WordTable
from clir.runtime.arrays import Floats, Longs

# A table seldom says how often it saw a word. This training count trusts it, and still tries the word's spelling.
_ASSUMED_COUNT = 5
# A term's induced translations count as so many sightings of it.
_INDUCED_COUNT = 5
# Its trained translations weigh at most so many times as much as those.
_MOST_TRAINED = 4


@dataclass(frozen=True)
class TableEstimate:
    """Holds matrices with a row for each term of the first language and a column for each of the second."""

    given_first: csr_array | None  # p(second | first)
    given_second: csr_array | None
    joint: csr_array  # from which a missing direction follows

    @classmethod
    def trained(cls, of_first: LexicalTable, second_count: int) -> "TableEstimate":
        shape = len(of_first.offsets) - 1, second_count
        cells = of_first.given, of_first.offsets
        given_first = csr_array((of_first.p_given_generated.astype(np.float64), *cells), shape)
        given_second = csr_array((of_first.p_generated_given.astype(np.float64), *cells), shape)
        return cls(given_first, given_second, csr_array(shape))

    @classmethod
    def imported(cls, table: WordTable, analysed: Sequence[Corpus]) -> "TableEstimate":
        """Returns the estimate of a table of words. `analysed` has each side's words as texts.

        Words that share a term share its probability by their counts.
        """
        given_words = table.columns[table.given]
        weights = table.probabilities * _training_counts(table, table.given)[given_words]
        joint = _by_terms(table, weights, analysed)
        if table.given == 0:
            return cls(_rows_to_one(joint), None, joint)
        return cls(None, _columns_to_one(joint), joint)


def training_counts_of(table: WordTable, side: int, analysed: Corpus) -> Longs:
    """Returns how often the table's training saw each term of one side."""
    has_term = _terms_of_words(table.words[side], analysed) > 0
    by_term = has_term.T @ _training_counts(table, side)
    return np.asarray(by_term).astype(np.int64)


def averaged(estimates: Sequence[TableEstimate], min_probability: float) -> tuple[LexicalTable, LexicalTable]:
    """Returns each language's table, in which a term's translations are the mean of the estimates that give them.

    Bayes's rule fills in for the terms that none gives.
    """
    shape = estimates[0].joint.shape
    joint = csr_array(shape)
    given_first = csr_array(shape)
    given_second = csr_array(shape)
    for estimate in estimates:
        joint = joint + estimate.joint
        if estimate.given_first is not None:
            given_first = given_first + estimate.given_first
        if estimate.given_second is not None:
            given_second = given_second + estimate.given_second
    # A trace of the joint table gives every pair a probability both ways.
    given_first = given_first + 1e-6 * _rows_to_one(joint)
    given_second = given_second + 1e-6 * _columns_to_one(joint)
    return _pruned(given_first, given_second, min_probability)


def with_induced(
    of_first: LexicalTable | None,
    counts: Sequence[Longs],
    induced: WordTable,
    analysed: Sequence[Corpus],
    min_probability: float,
) -> tuple[LexicalTable, LexicalTable]:
    """Returns each language's table, with the induced translations added to any trained ones.

    Those of a term count as a few more sightings of it, beside its training `counts`.
    """
    joint = _by_terms(induced, induced.probabilities, analysed)
    given_first = _rows_to_one(joint)
    given_second = _columns_to_one(joint)
    if of_first:
        trained = TableEstimate.trained(of_first, len(counts[1]))
        row_weights = np.minimum(counts[0] / _INDUCED_COUNT, _MOST_TRAINED)
        column_weights = np.minimum(counts[1] / _INDUCED_COUNT, _MOST_TRAINED)
        given_first = given_first + diags_array(row_weights) @ trained.given_first
        given_second = given_second + trained.given_second @ diags_array(column_weights)
    return _pruned(given_first, given_second, min_probability)


def _by_terms(table: WordTable, weights: Floats, analysed: Sequence[Corpus]) -> csr_array:
    """Turns a weight for each entry of a table of words into a matrix over the terms of both languages."""
    first = _terms_of_words(table.words[0], analysed[0])
    second = _terms_of_words(table.words[1], analysed[1])
    by_words = csr_array((weights, table.columns), (first.shape[0], second.shape[0]))
    return csr_array(first.T @ by_words @ second)


def _pruned(
    given_first: csr_array, given_second: csr_array, min_probability: float
) -> tuple[LexicalTable, LexicalTable]:
    given_first = _rows_to_one(given_first)
    given_second = _columns_to_one(given_second)
    kept = given_first.maximum(given_second) >= max(min_probability, 1e-30)
    # The tiny addend keeps a cell that is zero in one direction, so that both matrices have the same cells.
    given_first = _rows_to_one(given_first.multiply(kept) + 1e-30 * kept)
    given_second = _columns_to_one(given_second.multiply(kept) + 1e-30 * kept)
    return _table(given_second, given_first), _table(given_first.T, given_second.T)


def _training_counts(table: WordTable, side: int) -> Floats:
    counts = table.counts if side == table.given and table.counts else {}
    return np.array([max(counts.get(word, _ASSUMED_COUNT), 1) for word in table.words[side]], np.float64)


def _terms_of_words(words: Sequence[str], analysed: Corpus) -> csr_array:
    """Returns a row for each word, which shares it evenly among its terms. The empty word has none."""
    shape = (len(words), analysed.term_count)
    is_word = np.array([word not in EMPTY_WORDS for word in words], float)
    flat = analysed.flattened()
    return _rows_to_one(csr_array((np.repeat(is_word, flat.lengths), flat.tokens, flat.offsets), shape))


def _rows_to_one(matrix: csr_array) -> csr_array:
    sums = matrix.sum(axis=1)
    return csr_array(diags_array(1 / np.where(sums > 0, sums, 1)) @ matrix)


def _columns_to_one(matrix: csr_array) -> csr_array:
    return csr_array(_rows_to_one(matrix.T).T)


def _table(p_generated_given: csr_array, p_given_generated: csr_array) -> LexicalTable:
    """Joins two matrices that have a row for each generated term, and the same cells."""
    channel = csr_array(p_generated_given).sorted_indices()
    forward = csr_array(p_given_generated).sorted_indices()
    return LexicalTable(
        offsets=channel.indptr.astype(np.int64),
        given=channel.indices.astype(np.int32),
        p_generated_given=channel.data.astype(np.float32),
        p_given_generated=forward.data.astype(np.float32),
    )
