"""Indexes as many documents as fit in memory, with a vocabulary of their own."""

from itertools import pairwise
from pathlib import Path

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import CorpusBuilder
from clir.analysis.multiword import has_multiword_terms, with_multiword_terms
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.index.inverted import Inverted
from clir.index.pieces import Piece
from clir.runtime.arrays import cuts_of, frozen, offsets_of, tally
from clir.storage.arrays import arrays_of, nest

# Python, Numba, the libraries, and the batches that are on their way.
_FIXED_MEGABYTES = 300
# What finishing a partition takes: for each token, for each byte of its vocabulary, and for each byte of a text that
# has multi-word terms.
_TOKEN_COST, _VOCABULARY_COST, _MULTIWORD_COST = 16, 3, 120
_LEAST_BATCHES = 300


def partition_bytes(memory_mb: int) -> int:
    """The memory that one may take."""
    return (memory_mb - _FIXED_MEGABYTES) * 10**6


class Partitioner:
    """Each partition takes about `size` bytes. If there are several, they wait in files `beside` that one."""

    def __init__(self, analyser: Analyser, size: int, beside: Path) -> None:
        self._analyser, self.size, self._beside = analyser, size, beside
        self._partitions: list[Piece] = []
        self._begin()

    def add(self, texts: Strings) -> None:
        for first, last in pairwise(cuts_of(texts.offsets, self.size // _LEAST_BATCHES + 1)):
            if self._cost() > self.size:
                self._end(self._beside)
            offsets = texts.offsets[first : last + 1]
            self._builder.add(Strings(texts.data[offsets[0] : offsets[-1]], frozen(offsets - offsets[0])))
            self._bytes += offsets.item(-1) - offsets.item(0)

    def finish(self, in_files: bool = False) -> list[Piece]:
        # Merging needs about as much memory again.
        self._end(self._beside if in_files or self._partitions or 2 * self._cost() > self.size else None)
        return self._partitions

    def _cost(self) -> int:
        builder, multiword = self._builder, has_multiword_terms(self._analyser) * self._bytes
        vocabulary = builder.vocabulary_size if self._bytes else 0
        return _TOKEN_COST * builder.token_count + _VOCABULARY_COST * vocabulary + _MULTIWORD_COST * multiword

    def _begin(self) -> None:
        self._builder, self._bytes = CorpusBuilder(self._analyser, joins=True, keeps_spans=True), 0

    def _end(self, beside: Path | None) -> None:
        corpus, terms, forms = self._builder.finish_terms()
        spans = Strings.joined([Strings.of([]), *self._builder.spans])
        self._begin()
        corpus, joined = with_multiword_terms(corpus, plain := Vocabulary(terms, terms), self._analyser)
        owners = forms.renumbered(plain, joined).terms
        by_term = owners.argsort(kind="stable")
        arrays = {
            **nest("terms", joined.terms.arrays()),
            **nest("forms.words", forms.words.take(by_term).arrays()),
            "forms.counts": forms.counts[by_term],
            "forms.offsets": offsets_of(tally(owners, len(joined))),
            "multiword_totals": tally(~corpus.tokens[corpus.tokens < 0], len(joined)),
            **nest("postings", arrays_of(Inverted.of(corpus))),
            "tokens": corpus.tokens,
            "token_offsets": corpus.offsets,
            **nest("spans", spans.arrays()),
        }
        self._partitions.append(Piece.of(arrays, beside))
