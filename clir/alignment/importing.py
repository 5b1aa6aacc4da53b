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
_INDUCED_COUNT = 5
_MOST_TRAINED = 4


@dataclass(frozen=True)
class TableEstimate:
    """Matrices with a row for each term of the first language and a column for each of the second."""

    given_first: csr_array | None  # p(second | first)
    given_second: csr_array | None
    joint: csr_array  # from which a missing direction follows

    @classmethod
    def trained(cls, of_first: LexicalTable, second_count: int) -> "TableEstimate":
        shape = len(of_first.offsets) - 1, second_count
        given_first, given_second = (
            csr_array((values.astype(np.float64), of_first.given, of_first.offsets), shape)
            for values in (of_first.p_given_generated, of_first.p_generated_given)
        )
        return cls(given_first, given_second, csr_array(shape))

    @classmethod
    def imported(cls, table: WordTable, analysed: Sequence[Corpus]) -> "TableEstimate":
        """`analysed` has each side's words as texts. Words that share a term share its probability by their counts."""
        shape = len(table.words[0]), len(table.words[1])
        weights = table.probabilities * _training_counts(table, table.given)[table.columns[table.given]]
        first, second = map(_terms_of_words, table.words, analysed)
        joint = csr_array(first.T @ csr_array((weights, table.columns), shape) @ second)
        return cls(_rows_to_one(joint), None, joint) if table.given == 0 else cls(None, _columns_to_one(joint), joint)


def training_counts_of(table: WordTable, side: int, analysed: Corpus) -> Longs:
    by_term = (_terms_of_words(table.words[side], analysed) > 0).T @ _training_counts(table, side)
    return np.asarray(by_term).astype(np.int64)


def averaged(estimates: Sequence[TableEstimate], min_probability: float) -> tuple[LexicalTable, LexicalTable]:
    """A term's translations are the mean of the estimates that give them. Bayes's rule fills in for the others."""
    nothing = csr_array(estimates[0].joint.shape)
    joint = sum((estimate.joint for estimate in estimates), nothing)
    known_first = sum((e.given_first for e in estimates if e.given_first is not None), nothing)
    known_second = sum((e.given_second for e in estimates if e.given_second is not None), nothing)
    # A trace of the joint table gives every pair a probability both ways.
    return _pruned(
        known_first + 1e-6 * _rows_to_one(joint), known_second + 1e-6 * _columns_to_one(joint), min_probability
    )


def with_induced(
    of_first: LexicalTable | None, counts: Sequence[Longs], induced: WordTable, analysed: Sequence[Corpus],
    min_probability: float,
) -> tuple[LexicalTable, LexicalTable]:  # fmt: skip
    """The induced translations of a term count as a few more sightings of it, beside its training `counts`."""
    first, second = map(_terms_of_words, induced.words, analysed)
    joint = csr_array(
        first.T @ csr_array((induced.probabilities, induced.columns), (first.shape[0], second.shape[0])) @ second
    )
    given_first = _rows_to_one(joint)
    given_second = _columns_to_one(joint)
    if of_first:
        trained = TableEstimate.trained(of_first, len(counts[1]))
        rows, columns = (diags_array(np.minimum(each / _INDUCED_COUNT, _MOST_TRAINED)) for each in counts)
        given_first = given_first + rows @ trained.given_first
        given_second = given_second + trained.given_second @ columns
    return _pruned(given_first, given_second, min_probability)


def _pruned(
    given_first: csr_array, given_second: csr_array, min_probability: float
) -> tuple[LexicalTable, LexicalTable]:
    given_first = _rows_to_one(given_first)
    given_second = _columns_to_one(given_second)
    kept = given_first.maximum(given_second) >= max(min_probability, 1e-30)
    given_first = _rows_to_one(given_first.multiply(kept) + 1e-30 * kept)
    given_second = _columns_to_one(given_second.multiply(kept) + 1e-30 * kept)
    return _table(given_second, given_first), _table(given_first.T, given_second.T)


def _training_counts(table: WordTable, side: int) -> Floats:
    counts = table.counts if side == table.given and table.counts else {}
    return np.array([max(counts.get(word, _ASSUMED_COUNT), 1) for word in table.words[side]], np.float64)


def _terms_of_words(words: Sequence[str], analysed: Corpus) -> csr_array:
    """A row for each word, shared evenly among its terms. The empty word has none."""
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
    """Both have a row for each generated term, and the same cells."""
    channel, forward = (csr_array(matrix).sorted_indices() for matrix in (p_generated_given, p_given_generated))
    probabilities = (matrix.data.astype(np.float32) for matrix in (channel, forward))
    return LexicalTable(channel.indptr.astype(np.int64), channel.indices.astype(np.int32), *probabilities)
