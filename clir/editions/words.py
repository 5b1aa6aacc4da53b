"""The words of some documents, and their shingles: the runs of three words by which texts are compared."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.strings import Strings
from clir.editions.hashes import hashes_of, mixed
from clir.runtime.arrays import Ints, Longs, laid_end_to_end, offsets_of, owners_of

SHINGLE = 3


@dataclass(frozen=True)
class DocumentWords:
    """Document `d` has the words from `offsets[d]` up to `offsets[d + 1]`."""

    terms: Ints
    hashes: Longs
    offsets: Longs

    @classmethod
    def joined(cls, parts: Sequence["DocumentWords"]) -> "DocumentWords":
        terms = np.concatenate([part.terms for part in parts])
        hashes = np.concatenate([part.hashes for part in parts])
        return cls(terms, hashes, offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])))

    @cached_property
    def owners(self) -> Longs:
        return owners_of(self.offsets)

    @cached_property
    def shingles(self) -> Longs:
        """The shingle that starts at each word. Those at a document's end are padded."""
        ends = self.offsets[1:][self.owners]
        places = np.arange(len(self.hashes))
        shingles = self.hashes
        for step in range(1, SHINGLE):
            following = np.where(places + step < ends, np.roll(self.hashes, -step), 0)
            shingles = mixed(shingles, following)
        return shingles

    def digests(self) -> Longs:
        sums = np.append(0, self.shingles.cumsum())
        return np.diff(sums[self.offsets])


class TermHashes:
    """Hashes the terms of one vocabulary as they are met."""

    def __init__(self, terms: Strings) -> None:
        self._terms = terms
        self._hashes = np.zeros(len(terms), np.int64)

    def words(self, corpus: Corpus, name_lengths: Ints) -> DocumentWords:
        """Leaves out each document's first words, which are its names."""
        corpus = corpus.without_multiword()
        offsets, places = laid_end_to_end(corpus.offsets[:-1] + name_lengths, corpus.lengths - name_lengths)
        terms = corpus.tokens[places]
        unhashed = terms[self._hashes[terms] == 0]
        if len(unhashed):
            self._hashes[unhashed] = 1
            new = np.flatnonzero(self._hashes == 1)
            self._hashes[new] = hashes_of(self._terms.at(new))
        return DocumentWords(terms, self._hashes[terms], offsets)


def names_of(name_lengths: Ints, docs: Ints) -> Ints:
    """Returns how many words the names of some documents have. An index without names stores no lengths."""
    return name_lengths[docs] if len(name_lengths) else np.zeros(len(docs), np.int32)
