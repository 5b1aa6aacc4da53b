"""A stored n-gram model, of which a search unpacks only the n-grams that begin with its own words."""

import numpy as np

from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import ContextWords
from clir.lm.models.ngram import NgramModel
from clir.lm.ngrams import Ngrams
from clir.lm.query_scorer import QueryScorer
from clir.lm.trie import Trie
from clir.runtime.arrays import Longs
from clir.storage.arrays import MappedArrays

BY_NODE = "words", "logs", "children", "backoffs"


def scorer_of(stored: MappedArrays, name: str) -> QueryScorer:
    arrays, fills = stored.unread(*(f"{name}.{column}" for column in BY_NODE))
    words, logs, children, backoffs = arrays
    trie = Trie(words, children, stored[f"{name}.levels"], stored[f"{name}.fillers"])
    ngrams = Ngrams(trie, logs, backoffs, bool(stored[f"{name}.flat"].any()))
    model = NgramModel(Vocabulary.load(stored, f"{name}."), ngrams)
    is_whole = False

    def fill(starts: Longs, stops: Longs) -> None:
        """Unpacks ranges of nodes, and one more after each, since a node's children end where the next one's begin."""
        for fill_array, array in zip(fills, arrays, strict=True):
            fill_array(starts, np.minimum(stops + 1, len(array)))

    def prepare(wanted: ContextWords) -> None:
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
            stops = children[stops].astype(np.int64)
            fill(starts, stops)

    fill(trie.levels[:1], trie.levels[2:3])
    return QueryScorer(model, prepare=prepare)
