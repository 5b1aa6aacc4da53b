"""Works out what some documents add to a segment's counts, so that every statistic can leave them out."""

from itertools import pairwise

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import CorpusBuilder
from clir.index.inverted import Inverted
from clir.index.segment import Deletions, Segment
from clir.runtime.arrays import Ints, cuts_of, offsets_of

_TOKENS_AT_ONCE = 1 << 21


def without(segment: Segment, docs: Ints, analyser: Analyser) -> Segment:
    """The same, with these deleted too. Forms are not stored by document, so their texts are analysed again."""
    if not len(docs):
        return segment
    postings, forms = segment.postings, segment.forms
    like = postings.document_frequencies, postings.term_totals, forms.counts
    old = segment.deletions or Deletions(np.zeros(postings.doc_count, np.uint8), *map(np.zeros_like, like))
    deleted, holding, totals, counts = (array.copy() for array in vars(old).values())
    deleted[docs] = 1
    for first, last in pairwise(cuts_of(offsets_of(segment.tokens.counts(docs) + 1), _TOKENS_AT_ONCE)):
        found = Inverted.of(segment.corpus_of(docs[first:last]))
        holding += np.diff(found.offsets)
        totals += found.term_totals
        builder = CorpusBuilder(analyser, joins=True)
        builder.add([text for doc in docs[first:last].tolist() for text in (segment.names(doc), segment.texts[doc])])
        theirs = builder.finish_terms()[2]
        places = forms.words.find_all(theirs.words)
        counts[places[places >= 0]] += theirs.counts[places >= 0]
    return segment.with_deletions(Deletions(deleted, holding, totals, counts))
