"""An index's words as a table's analyser reads them, where the two were analysed differently.

That is so if training learnt affixes, or if one of them was built with an earlier version of the rules. A query is
translated into the terms of the view, and each of those then stands for the index's terms that it came from.
"""

from collections.abc import Iterator
from itertools import count, repeat

import numpy as np

from clir.alignment.table import LexicalTable
from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.index.character_ngrams import CharacterNgrams
from clir.index.language_index import LanguageIndex
from clir.pairs.pair import Side
from clir.runtime.arrays import offsets_of


class IndexView:
    """`links` has a row for each term of the view, with the index's terms that it stands for, the commonest first."""

    def __init__(self, index: LanguageIndex, side: Side) -> None:
        self.index = index
        self.analyser = side.analyser
        links = list(_links(index, side))
        numbers = {name: number for number, name in enumerate(sorted({name for name, _, _ in links}))}
        view_terms = np.array([numbers[name] for name, _, _ in links], np.int32)
        index_terms = np.array([term for _, term, _ in links], np.int32)
        order = np.lexsort((-index.postings.term_totals[index_terms], view_terms))
        shares = np.array([share for _, _, share in links], np.float32)[order]
        offsets = offsets_of(np.bincount(view_terms, minlength=len(numbers)))
        self.links = LexicalTable(offsets, index_terms[order], shares, shares)
        # For each of its terms, this has the index's commonest.
        self.into_index = self.links.given[offsets[:-1]]
        # For each of the index's terms, this has one of its own. It ends in one more, so that -1 leads to -1.
        self.from_index = np.full(len(index.vocabulary) + 1, -1, np.int32)
        self.from_index[index_terms] = view_terms
        self.vocabulary = Vocabulary(Strings.of(numbers), index.vocabulary.words.take(self.into_index))
        self.ngrams = CharacterNgrams.of(self.vocabulary.terms)


def _links(index: LanguageIndex, side: Side) -> Iterator[tuple[str, int, float]]:
    """Yields a term of the view, one of the index, and the share of the first that the second is."""
    analyser = side.analyser
    if analyser.affixes and analyser.with_affixes(None).agrees_with(index.analyser):
        yield from ((analyser.affixes(term), number, 1) for number, term in enumerate(index.vocabulary.terms))
        return
    written = set(zip(index.forms.words, index.forms.terms.tolist(), strict=True))
    # Multi-word terms have no forms. To an analyser that has none, they would only repeat their parts.
    if analyser.rules.multiword:
        written |= set(zip(index.vocabulary.words, count()))
    for word, term in sorted(written):
        yield from ((name, term, 1) for name in _terms_of(word, analyser))
    # The index may have cut one of the table's words into several. The rarest of them says most.
    for name, word in zip(side.vocabulary.terms, side.vocabulary.words, strict=True):
        parts = list(map(index.vocabulary.terms.find, _terms_of(word, index.analyser)))
        if parts and min(parts) >= 0:
            rarities = 1 / index.postings.term_totals[parts]
            yield from zip(repeat(name), parts, (rarities / rarities.sum()).tolist())


def _terms_of(word: str, analyser: Analyser) -> list[str]:
    terms = [token.term for token in analyser.tokens(word)]
    limits = analyser.rules.multiword
    return [limits.space.join(terms)] if limits and terms else terms
