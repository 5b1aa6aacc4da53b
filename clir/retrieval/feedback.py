"""Pseudo-relevance feedback by RM3 (Lavrenko and Croft, 2001; Abdul-Jaleel et al., 2004)."""

from collections.abc import Container, Sequence
from dataclasses import replace

import numpy as np

from clir.analysis.normalise import fold
from clir.retrieval.query import QueryWord
from clir.retrieval.searcher import Retrieved
from clir.runtime.arrays import owners_of
from clir.settings import FeedbackSettings

# A term in more of the documents than this says little about any of them.
_COMMON = 0.1


def relevance_model(
    retrieved: Retrieved, number: int, settings: FeedbackSettings, stop_words: Container[str]
) -> dict[int, float]:
    """The likeliest terms of p(w|R) = Σ_D p(w|D) · p(D|query) over the top documents, scaled to sum to one.

    `stop_words` are the user's, which are left out beside the language's own.
    """
    index, (docs, scores) = retrieved.scorer.index, retrieved.hits(number, settings.documents)
    if not len(docs):
        return {}
    # The raw likelihood of a long query would give the first document all the weight.
    beliefs = np.exp((scores - scores[0]) / np.sqrt(np.diff(retrieved.scorer.queries.bounds)[number]))
    texts = index.corpus_of(docs).without_multiword()
    terms, places = np.unique(texts.tokens, return_inverse=True)

    most = max(_COMMON * index.postings.doc_count, settings.documents)
    words = (index.vocabulary.words[term] for term in terms.tolist())
    is_stop_word, lang = index.analyser.is_stop_word, index.lang
    telling = np.array([not (w[0].isdigit() or is_stop_word(w) or fold(w, lang) in stop_words) for w in words])
    telling &= index.postings.document_frequencies[terms] <= most
    owners = owners_of(texts.offsets)[telling[places]]
    mass = np.bincount(places[telling[places]], beliefs[owners] / np.bincount(owners)[owners], len(terms))
    best = np.argsort(-mass, kind="stable")[: min(settings.terms, np.count_nonzero(mass))]
    return dict(zip(terms[best].tolist(), (mass[best] / mass[best].sum()).tolist(), strict=True))


def expanded(
    query: Sequence[QueryWord], added: Sequence[QueryWord], shares: Sequence[float], settings: FeedbackSettings
) -> list[QueryWord]:
    """Mixes the two. The sum of the query weights stays the same, so that scores can still be merged."""
    if not added:
        return list(query)
    total = sum(word.query_weight for word in query)
    return [
        *(replace(word, query_weight=(1 - settings.weight) * word.query_weight) for word in query),
        *(
            replace(word, query_weight=settings.weight * total * share, from_feedback=True)
            for word, share in zip(added, shares, strict=True)
        ),
    ]
