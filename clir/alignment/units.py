"""Cuts white-space tokens into the units that an alignment model sees, and records each unit's token.

So `l'an,` teaches the same as `l' an ,`, and tokenised text can learn from raw text.
"""

from dataclasses import dataclass

import numpy as np
import regex
from numpy.typing import NDArray

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import Corpus
from clir.analysis.vocabulary import Vocabulary
from clir.runtime.arrays import Ints, offsets_of, places_in

# An apostrophe that touches a word only divides it; search would drop the clitic, but here it needs a link.
_UNIT = regex.compile(r"['’]?(?P<word>(?:\w|\p{Cf}|(?<=\d)[.,](?=\d))+)['’]?|(?P<mark>.)\2*")


@dataclass(frozen=True)
class Units:
    """`owners` has, for each token of `corpus`, the position in its text of the white-space token that it is from."""

    corpus: Corpus
    owners: Ints
    words: list[str]  # a written form of each term

    @classmethod
    def of(cls, tokens: Corpus, vocabulary: Vocabulary, analyser: Analyser) -> "Units":
        """Cuts a text into units. `tokens` and `vocabulary` are those of the `whitespace` preset.

        Every token gives at least one unit.
        """
        # Each distinct token is cut once. `terms` has the units of them all, end to end.
        cut = [_units(token, analyser) for token in vocabulary.terms]
        ids: dict[str, int] = {}
        terms = []
        for token_units in cut:
            for _, term in token_units:
                terms.append(ids.setdefault(term, len(ids)))
        bounds = offsets_of([len(token_units) for token_units in cut])

        # The commonest token comes last, so a term is written as that has it.
        words = {}
        for token in np.argsort(tokens.term_frequencies()).tolist():
            for word, term in cut[token]:
                words[term] = word

        sizes = np.diff(bounds)[tokens.tokens]
        starts = offsets_of(sizes)
        units = np.array(terms, np.int32)[places_in(bounds[tokens.tokens], sizes)]
        positions = np.arange(len(sizes)) - np.repeat(tokens.offsets[:-1], tokens.lengths)
        owners = np.repeat(positions.astype(np.int32), sizes)
        return cls(Corpus(units, starts[tokens.offsets], len(ids)), owners, [words[term] for term in ids])

    def select(self, wanted: NDArray[np.bool_]) -> "Units":
        return Units(self.corpus.select(wanted), self.owners[np.repeat(wanted, self.corpus.lengths)], self.words)


def _units(token: str, analyser: Analyser) -> list[tuple[str, str]]:
    """Returns each unit of a token, both as it is written and as a term."""
    units: list[tuple[str, str]] = []
    if analyser.is_standard:
        for word, mark in _UNIT.findall(token):
            if mark:
                units.append((mark, mark))
            else:
                units += analyser.analyse_chunk(word)
    return units or [(token, token)]
