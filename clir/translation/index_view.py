"""An index's words as a table's analyser reads them, where the two were analysed differently.

That is so if training learnt affixes, or if one of them was built with an earlier version of the rules. A query is
translated into the terms of the view, and each of those then stands for the index's terms that it came from.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, repeat

import numpy as np

from clir.alignment.table import LexicalTable
from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.index.character_ngrams import CharacterNgrams
from clir.index.language_index import LanguageIndex
from clir.pairs.pair import Side
from clir.retrieval.query import Queries
from clir.runtime.arrays import frozen, offsets_of
from clir.translation.weighted_terms import WeightedTerms


class IndexView:
    def __init__(self, index: LanguageIndex, side: Side) -> None:
        self.index = index
        self.analyser = side.analyser
        names, terms, shares = zip(("", 0, 0.0), *_links(index, side), strict=True)
        ids = {name: number for number, name in enumerate(sorted(set(names[1:])))}
        rows = np.array([ids[name] for name in names[1:]], np.int32)
        given, weights = np.array(terms[1:], np.int32), np.array(shares[1:], np.float32)
        order = np.lexsort((-index.postings.term_totals[given], rows))
        offsets, weights = frozen(offsets_of(np.bincount(rows, minlength=len(ids)))), frozen(weights[order])
        self._table = LexicalTable(offsets, frozen(given[order]), weights, weights)
        # For each of its terms, the index's commonest; and for each of the index's, one of its own. Both keep -1.
        self.into_index = np.append(self._table.given[offsets[:-1]], -1).astype(np.int32)
        self.from_index = np.full(len(index.vocabulary) + 1, -1, np.int32)
        self.from_index[given] = rows
        self.vocabulary = Vocabulary(Strings.of(ids), index.vocabulary.words.take(self.into_index[:-1]))
        self.ngrams = CharacterNgrams.of(self.vocabulary.terms)

    def in_index(self, queries: Queries) -> Queries:
        own = WeightedTerms(queries.offsets, queries.terms, queries.weights, queries.weights)
        found = WeightedTerms.strongest([own.through(self._table)])
        return replace(queries, offsets=found.offsets, terms=found.terms, weights=found.channel)


def _links(index: LanguageIndex, side: Side) -> Iterator[tuple[str, int, float]]:
    """A term of the view, one of the index, and the share of the first that the second is."""
    analyser, own = side.analyser, index.analyser
    if analyser.affixes and analyser.with_affixes(None).agrees_with(own):
        yield from ((analyser.affixes(term), number, 1) for number, term in enumerate(index.vocabulary.terms))
        return
    written = set(zip(index.forms.words, index.forms.terms.tolist(), strict=True))
    # Multi-word terms have no forms. To an analyser that has none, they would only repeat their parts.
    written |= set(zip(index.vocabulary.words, count())) if analyser.rules.multiword else set()
    for word, term in sorted(written):
        yield from ((name, term, 1) for name in _terms_of(word, analyser))
    # The index may have cut one of the table's words into several. The rarest of them says most.
    for name, word in zip(side.vocabulary.terms, side.vocabulary.words, strict=True):
        if (found := list(map(index.vocabulary.terms.find, _terms_of(word, own)))) and min(found) >= 0:
            rarities = 1 / index.postings.term_totals[found]
            yield from zip(repeat(name), found, (rarities / rarities.sum()).tolist())


def _terms_of(word: str, analyser: Analyser) -> list[str]:
    terms, limits = [token.term for token in analyser.tokens(word)], analyser.rules.multiword
    return [limits.space.join(terms)] if limits and terms else terms
