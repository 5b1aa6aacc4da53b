"""Finds a word in a vocabulary by its spelling: the same term, and variants that share character n-grams with it."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from clir.analysis.analyser import Analyser, Token
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.index.character_ngrams import CharacterNgrams
from clir.index.joined_terms import JoinedNgrams
from clir.runtime.arrays import Flags, offsets_of, owners_of
from clir.settings import TranslationSettings
from clir.translation.weighted_terms import WeightedTerms

_MOST_VARIANTS = 30
_LEAST_LIKENESS = 0.05
_LEAST_SHARED = 0.25
_SHARED_POWER = 2


class SpellingSource:
    """The vocabulary is an index's or a table's. Other sources take one of these as the `target` of their terms."""

    def __init__(
        self,
        analyser: Analyser,
        vocabulary: Vocabulary,
        ngrams: CharacterNgrams | JoinedNgrams,
        settings: TranslationSettings,
        is_offered: Flags | None = None,
    ) -> None:
        self.is_offered = is_offered  # for each term, unless all may be shown
        self.analyser = analyser
        self.vocabulary = vocabulary
        self._ngrams = ngrams
        self._variant_weight = settings.variant_weight
        self._is_unstemmed = bool(analyser.learns_affixes and not analyser.affixes and self._variant_weight)

    def translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        # A stemmer may take more off a word at the end of a compound than alone, so both stems are looked for.
        stems = [dict.fromkeys([token.term, self.analyser.stem_in_compound(token)]) for token in tokens]
        variants = self.variants(Strings.of(chain.from_iterable(stems))).regrouped(offsets_of(list(map(len, stems))))
        found = [WeightedTerms.one_each(self.vocabulary.terms.find_all(terms := terms_of(tokens))), variants]
        return WeightedTerms.strongest([*found, self._inflections(terms)] if self._is_unstemmed else found)

    def onward(self, guesses: WeightedTerms, terms: Strings) -> WeightedTerms:
        return guesses.renumbered(self.vocabulary.terms.find_from(terms, guesses.terms))

    def variants(self, terms: Strings, inside: bool = False) -> WeightedTerms:
        """The terms that hold most of each of these or, with `inside`, that lie mostly inside it."""
        if not (self._variant_weight and len(terms)):
            return WeightedTerms.one_each(np.full(len(terms), -1, np.int32))
        least = _LEAST_LIKENESS**0.25
        found = self._ngrams.overlaps(terms, *((0.0, least) if inside else (least, 0.0)))
        inner, outer = (found.of_term, found.of_word) if inside else (found.of_word, found.of_term)
        # Missing n-grams suggest another word, but further ones only a compound or an ending.
        likeness = inner**4 * outer**0.5
        if not inside:
            # A short word loses many of its n-grams at the joint of a compound, though all of it is there.
            owners, bounds = owners_of(found.offsets), self.vocabulary.terms.offsets
            shares = (terms.offsets[1:] - terms.offsets[:-1])[owners] / (bounds[found.terms + 1] - bounds[found.terms])
            likeness = np.maximum(likeness, self.vocabulary.terms.hold(found.terms, terms, owners) * shares**0.5)
        weights = self._variant_weight * likeness
        weighted = WeightedTerms(found.offsets, found.terms, weights, weights / 2)
        return weighted.take(likeness >= _LEAST_LIKENESS).likeliest(_MOST_VARIANTS)

    def _inflections(self, terms: Strings) -> WeightedTerms:
        """With no stemmer, either word may have affixes that the other lacks. So what they share is all that counts."""
        found = self._ngrams.overlaps(terms, _LEAST_SHARED, _LEAST_SHARED)
        weights = self._variant_weight * (found.of_word * found.of_term) ** _SHARED_POWER
        return WeightedTerms(found.offsets, found.terms, weights, weights / 2).likeliest(_MOST_VARIANTS)


def terms_of(tokens: Sequence[Token]) -> Strings:
    return Strings.of([token.term for token in tokens])


def read_again(token: Token, analyser: Analyser) -> list[Token]:
    """A word of one language as another's analyser reads it. A number keeps its value, whatever marks that uses."""
    if analyser.is_standard and analyser.version > 1 and token.term.replace(".", "").isdigit():
        return [token]
    return list({same.term: same for same in analyser.tokens(token.word)}.values()) or [token]
