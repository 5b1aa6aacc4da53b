"""Indexes as many documents as fit in memory, with a vocabulary of their own."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import Corpus, CorpusBuilder
from clir.analysis.multiword import has_multiword_terms, with_multiword_terms
from clir.analysis.provenance import analysis_metadata
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.errors import ClirError
from clir.index.inverted import Inverted
from clir.index.pieces import ArrayPiece
from clir.index.texts import SpooledTexts
from clir.runtime.arrays import Ints, cuts_of, frozen, offsets_of, tally
from clir.storage.arrays import arrays_of, nest

# Finishing a partition takes this many bytes: for each token, for each byte of its vocabulary, and for each byte of a
# text that has multi-word terms.
_TOKEN_COST = 16
_VOCABULARY_COST = 3
_MULTIWORD_COST = 120
_LEAST_STEPS = 300


def partitions_of(
    texts: SpooledTexts, names: SpooledTexts, analyser: Analyser, analysis: Mapping[str, Any], size: int, is_all: bool
) -> list[ArrayPiece]:
    """Indexes some documents in partitions that take about `size` bytes each.

    They are left in files beside the texts, unless these documents are all there is and take little room. `analysis`
    describes the analyser as it is on the machine that asks.
    """
    if analysis_metadata([analyser]) != analysis:
        raise ClirError(
            f"a worker has another stemmer or word segmenter for {analyser.lang}. Install the same versions on all."
        )
    partitions = []
    builder = _Builder(analyser, has_names=names.size > 0)
    step = size // _LEAST_STEPS + 1
    for first, last in pairwise(cuts_of(texts.offsets + names.offsets, step)):
        if builder.cost() > size:
            partitions.append(builder.finish(texts.path))
            builder = _Builder(analyser, has_names=names.size > 0)
        builder.add(texts.read(first, last), names.read(first, last))
    # Merging needs about as much memory again.
    stays_in_memory = is_all and not partitions and 2 * builder.cost() <= size
    partitions.append(builder.finish(None if stays_in_memory else texts.path))
    return partitions


class _Builder:
    """Builds one partition.

    A document's names are analysed as a text of their own, whose tokens then go before the document's.
    """

    def __init__(self, analyser: Analyser, has_names: bool) -> None:
        self._analyser = analyser
        self._has_names = has_names
        self._corpus = CorpusBuilder(analyser, joins=True, keeps_spans=True)
        self._bytes = 0

    def add(self, texts: Strings, names: Strings) -> None:
        if self._has_names:
            # The order is the first document's names, its text, the second one's names, and so on.
            in_turn = np.arange(2 * len(texts)).reshape(2, -1).T.ravel()
            texts = (names + texts).take(in_turn)
        self._corpus.add(texts)
        self._bytes += len(texts.data)

    def cost(self) -> int:
        """Returns about how many bytes it would take to finish the partition now."""
        if not self._bytes:
            return 0
        cost = _TOKEN_COST * self._corpus.token_count + _VOCABULARY_COST * self._corpus.vocabulary_size
        if has_multiword_terms(self._analyser):
            cost += _MULTIWORD_COST * self._bytes
        return cost

    def finish(self, beside: Path | None) -> ArrayPiece:
        corpus, terms, forms = self._corpus.finish_terms()
        spans = Strings.joined(self._corpus.spans)
        del self._corpus
        plain = Vocabulary(terms, terms)
        corpus, joined = with_multiword_terms(corpus, plain, self._analyser)
        name_lengths = np.zeros(len(corpus), np.int32)
        if self._has_names:
            name_lengths = corpus.without_multiword().lengths[::2].astype(np.int32)
            corpus = Corpus(corpus.tokens, frozen(corpus.offsets[::2].copy()), corpus.term_count)
            spans = spans.take(np.arange(1, len(spans), 2))
        owners = forms.renumbered(plain, joined).terms
        by_term = owners.argsort(kind="stable")
        inverted = Inverted.of(corpus)
        arrays = {
            **nest("terms", joined.terms.arrays()),
            **nest("forms.words", forms.words.take(by_term).arrays()),
            "forms.counts": forms.counts[by_term],
            "forms.offsets": offsets_of(tally(owners, len(joined))),
            "multiword_totals": tally(~corpus.tokens[corpus.tokens < 0], len(joined)),
            **nest("postings", arrays_of(inverted)),
            "postings.docs": _narrowed(inverted.docs),
            "postings.frequencies": _narrowed(inverted.frequencies),
            "tokens": corpus.tokens,
            "token_offsets": corpus.offsets,
            "name_lengths": name_lengths,
            **nest("spans", spans.arrays()),
        }
        return ArrayPiece.of(arrays, beside)


def _narrowed(numbers: Ints) -> NDArray[Any]:
    """Returns the numbers in the smallest type that holds them, since most of a partition is its postings."""
    return numbers.astype(np.min_scalar_type(numbers.max(initial=0)))
