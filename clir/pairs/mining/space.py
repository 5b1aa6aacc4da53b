"""Turns texts of two languages into tf-idf vectors over the terms of the first, so that they can be compared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

from clir.alignment.table import LexicalTable
from clir.analysis.corpus import Corpus
from clir.analysis.strings import Strings
from clir.index.language_index import LanguageIndex
from clir.pairs.pair import Direction, Side
from clir.runtime.arrays import Ints, Singles, owners_of

_LEAST_PROBABILITY = 0.05


@dataclass(frozen=True)
class SharedSpace:
    idf: Singles
    translations: csr_array  # p(first | second), with a row for each term of the second index

    @classmethod
    def of(cls, first: LanguageIndex, second: LanguageIndex, directions: Sequence[Direction]) -> "SharedSpace":
        """Returns the space that some tables give.

        With no table, only the names, numbers and other words that are spelled alike link the two languages.
        """
        postings = first.postings
        idf = np.log((postings.doc_count + 1) / (postings.document_frequencies + 0.5)).astype(np.float32)
        spelled = (first.analyser.tokens(word) for word in second.vocabulary.words)
        alike = Strings.of(tokens[0].term if len(tokens) == 1 else "" for tokens in spelled)
        space = cls(idf, _links(first.vocabulary.terms.find_all(alike), len(idf)))
        for direction in directions:
            rows = _in_table(second, direction.doc)
            columns = _in_table(first, direction.query)
            space = space.taught(rows @ matrix_of(direction.doc.table, columns.shape[1]) @ columns.T)
        return space

    def taught(self, translations: csr_array) -> "SharedSpace":
        return SharedSpace(self.idf, csr_array(self.translations.maximum(translations)))

    def vectors(self, texts: Corpus, side: int) -> csr_array:
        """Returns a row for each text, of length one or zero. The tokens must be terms of that side's index."""
        flat = texts.flattened()
        cells = np.ones(len(flat.tokens), np.float32), (owners_of(flat.offsets), flat.tokens)
        counts = csr_array(cells, (len(flat), flat.term_count))
        if side == 1:
            counts = counts @ self.translations
        weights = counts.log1p() @ diags_array(self.idf)
        lengths = np.sqrt(weights.power(2).sum(axis=1))
        return csr_array(diags_array(1 / np.maximum(lengths, 1e-9)) @ weights)


def matrix_of(table: LexicalTable, columns: int) -> csr_array:
    """Returns the likely translations of each row's term, as a sparse matrix."""
    likely = np.where(table.p_given_generated >= _LEAST_PROBABILITY, table.p_given_generated, np.float32(0))
    matrix = csr_array((likely, table.given, table.offsets), (len(table.offsets) - 1, columns), copy=True)
    matrix.eliminate_zeros()
    return matrix


def _in_table(index: LanguageIndex, side: Side) -> csr_array:
    """Links each of the index's terms to the table's, which may have been made by other rules."""
    terms = index.vocabulary.terms
    if not index.analyser.agrees_with(side.analyser):
        terms = Strings.of(map(side.analyser.find_term, index.vocabulary.words))
    return _links(side.vocabulary.terms.find_all(terms), len(side.vocabulary))


def _links(columns: Ints, width: int) -> csr_array:
    """Returns a matrix with a one in each row at its column, but for the rows whose column is -1."""
    rows = np.flatnonzero(columns >= 0)
    return csr_array((np.ones(len(rows), np.float32), (rows, columns[rows])), (len(columns), width))
