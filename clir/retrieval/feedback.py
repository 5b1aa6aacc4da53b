"""Pseudo-relevance feedback by RM3 (Lavrenko and Croft, 2001; Abdul-Jaleel et al., 2004)."""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from clir.analysis.analyser import Token
from clir.analysis.normalise import fold
from clir.retrieval.retrieved import Retrieved
from clir.runtime.arrays import owners_of
from clir.settings import FeedbackSettings
from clir.translation.lattice import Lattice

# A term in more of the documents than this says little about any of them.
_COMMON = 0.1


def relevance_model(
    retrieved: Retrieved, lane: int, settings: FeedbackSettings, stop_words: Container[str]
) -> list[Token]:
    """Returns the likeliest words of p(w|R) = Σ_D p(w|D) · p(D|query) over the top documents. Their weights sum to one.

    `stop_words` are the user's, which are left out beside the language's own.
    """
    index = retrieved.language(lane).index
    docs, scores = retrieved.best(lane, settings.documents)
    slots = retrieved.lattice.slots_of(lane)
    if not len(docs) or slots.start == slots.stop:
        return []
    # The raw likelihood of a long query would give the first document all the weight.
    beliefs = np.exp((scores - scores[0]) / np.sqrt(slots.stop - slots.start))
    texts = index.corpus_of(docs).without_multiword()
    terms, places = np.unique(texts.tokens, return_inverse=True)
    words = index.vocabulary.words.at(terms)

    def is_content(word: str) -> bool:
        return not (word[0].isdigit() or index.analyser.is_stop_word(word) or fold(word, index.lang) in stop_words)

    most = max(_COMMON * index.postings.doc_count, settings.documents)
    is_telling = np.array(list(map(is_content, words)), bool) & (index.postings.document_frequencies[terms] <= most)
    is_counted = is_telling[places]
    owners = owners_of(texts.offsets)[is_counted]
    masses = np.bincount(places[is_counted], beliefs[owners] / np.bincount(owners)[owners], len(terms))
    best = np.argsort(-masses, kind="stable")[: min(settings.terms, np.count_nonzero(masses))]
    total = masses[best].sum()
    return [Token(words[at], index.vocabulary.terms[terms[at]], float(masses[at] / total)) for at in best.tolist()]


def with_feedback(lattice: Lattice, added: Lattice, settings: FeedbackSettings) -> Lattice:
    """Mixes words into each lane. The sum of its query weights stays the same, so that scores can still be merged."""
    totals = lattice.sum_by_lane(lattice.query_weights)
    has_added = added.bounds[1:] > added.bounds[:-1]
    added = replace(added.scaled(settings.weight * totals), from_feedback=np.ones(len(added.slot_words), bool))
    return lattice.scaled(1 - settings.weight * has_added).extended(added)
