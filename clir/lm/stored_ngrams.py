"""A stored n-gram model, of which a search unpacks only the n-grams that begin with its own words."""

import numpy as np

from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import Words
from clir.lm.models.ngram import NgramModel
from clir.lm.ngrams import Ngrams
from clir.lm.query_scorer import QueryScorer
from clir.lm.trie import Trie
from clir.runtime.arrays import Longs
from clir.storage.arrays import MappedArrays

BY_NODE = "words", "logs", "children", "backoffs"


def scorer_of(stored: MappedArrays, name: str) -> QueryScorer:
    (words, logs, children, backoffs), fills = stored.unread(*(f"{name}.{each}" for each in BY_NODE))
    trie = Trie(words, children, stored[f"{name}.levels"], stored[f"{name}.fillers"])
    ngrams = Ngrams(trie, logs, backoffs, bool(stored[f"{name}.flat"].any()))
    model = NgramModel(Vocabulary.load(stored, f"{name}."), ngrams)
    is_whole = False

    def fill(starts: Longs, stops: Longs) -> None:
        """The last node's children end where those of the next begin."""
        for each, array in zip(fills, (words, logs, children, backoffs), strict=True):
            each(starts, np.minimum(stops + 1, len(array)))

    def prepare(wanted: Words) -> None:
        nonlocal is_whole
        if is_whole:
            return
        if stored.is_much_used():
            fill(trie.levels[:1], trie.levels[-1:])
            is_whole = True
            return
        starts = wanted.ids_in(model.vocabulary.terms) + np.int64(1)
        stops = starts + 1
        for _ in range(trie.order - 1):
            starts = children[starts].astype(np.int64)
            fill(starts, stops := children[stops].astype(np.int64))

    fill(trie.levels[:1], trie.levels[2:3])
    return QueryScorer(model, prepare=prepare)
