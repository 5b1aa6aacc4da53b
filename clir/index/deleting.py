"""Works out what some documents add to a segment's counts, so that every statistic can leave them out."""

from itertools import pairwise

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import CorpusBuilder
from clir.index.inverted import Inverted
from clir.index.segment import Deletions, Segment
from clir.runtime.arrays import Flags, Ints, Longs, cuts_of, offsets_of

_TOKENS_AT_ONCE = 1 << 21


def keeping(segment: Segment, is_kept: Flags, analyser: Analyser) -> Segment:
    """Returns the segment with all its other documents deleted. It reads those that go or those that stay, if fewer."""
    going = np.flatnonzero(segment.is_live & ~is_kept).astype(np.int32)
    staying = np.flatnonzero(segment.is_live & is_kept).astype(np.int32)
    if not len(going):
        return segment
    if len(staying) < len(going):
        frequencies, totals, form_counts = _counts_of(segment, staying, analyser)
        frequencies = segment.postings.document_frequencies - frequencies
        totals = segment.postings.term_totals - totals
        form_counts = segment.forms.counts - form_counts
    else:
        frequencies, totals, form_counts = _counts_of(segment, going, analyser)
        if segment.deletions:
            frequencies += segment.deletions.document_frequencies
            totals += segment.deletions.term_totals
            form_counts += segment.deletions.form_counts
    is_deleted = ~(segment.is_live & is_kept)
    return segment.with_deletions(Deletions(is_deleted.astype(np.uint8), frequencies, totals, form_counts))


def _counts_of(segment: Segment, docs: Ints, analyser: Analyser) -> tuple[Ints, Longs, Longs]:
    """Returns each term's documents and occurrences among these documents, and each form's occurrences."""
    document_frequencies = np.zeros_like(segment.postings.document_frequencies)
    term_totals = np.zeros_like(segment.postings.term_totals)
    form_counts = np.zeros_like(segment.forms.counts)
    token_offsets = offsets_of(segment.tokens.counts(docs) + 1)
    cuts = cuts_of(token_offsets, _TOKENS_AT_ONCE) if len(docs) else []
    for first, last in pairwise(cuts):
        inverted = Inverted.of(segment.corpus_of(docs[first:last]))
        document_frequencies += np.diff(inverted.offsets)
        term_totals += inverted.term_totals
        # Forms are not stored by document, so the texts are analysed again.
        texts = []
        for doc in docs[first:last].tolist():
            texts.append(segment.names(doc))
            texts.append(segment.texts[doc])
        builder = CorpusBuilder(analyser, joins=True)
        builder.add(texts)
        _, _, forms = builder.finish_terms()
        places = segment.forms.words.find_all(forms.words)
        form_counts[places[places >= 0]] += forms.counts[places >= 0]
    return document_frequencies, term_totals, form_counts
