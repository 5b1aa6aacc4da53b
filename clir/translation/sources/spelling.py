"""Finds a word in a vocabulary by its spelling: the same term, and variants that share character n-grams with it."""

from collections.abc import Sequence

import numpy as np

from clir.analysis.analyser import Analyser, Token
from clir.analysis.string_lists import StringLists
from clir.analysis.strings import Strings
from clir.index.ngram_overlaps import NgramIndexes, Overlaps, shares_held_whole
from clir.runtime.arrays import Flags, Floats, Longs, offsets_of
from clir.translation.provenance import Source
from clir.translation.rows import Rows
from clir.translation.sources.words import Words
from clir.translation.target import Target

_MOST_VARIANTS = 30
_LEAST_LIKENESS = 0.05
_LEAST_OF_INNER = _LEAST_LIKENESS**0.25
# These two are for languages with no stemmer.
_LEAST_SHARED = 0.25
_POWER_OF_SHARED = 2


class SpellingSource:
    """Holds a vocabulary for each of some languages."""

    def __init__(self, targets: Sequence[Target], variant_weight: float) -> None:
        self.terms = StringLists(target.vocabulary.terms for target in targets)
        self.sizes = np.array([len(target.vocabulary) for target in targets])
        self._analysers = [target.analyser for target in targets]
        self._ngrams = NgramIndexes([target.ngrams for target in targets]) if variant_weight else None
        self._variant_weight = variant_weight
        self._is_unstemmed = np.array(
            [analyser.learns_affixes and not analyser.affixes for analyser in self._analysers]
        )

    def translate(self, words: Words) -> Rows:
        """Finds words that the vocabularies' own analysers have read."""
        return self._same_and_varied(words, np.ones(len(words), bool), Source.QUERY)

    def translate_foreign(self, words: Words, is_varied: Flags | None = None) -> Rows:
        """Finds words of another language, as the vocabularies' analysers read them. The flagged ones get variants."""
        analysers = map(self._analysers.__getitem__, words.langs.tolist())
        readings = list(map(read_again, words.tokens, analysers))
        sizes = list(map(len, readings))
        as_read = Words([token for reading in readings for token in reading], words.langs.repeat(sizes))
        flags = np.zeros(len(as_read), bool) if is_varied is None else is_varied.repeat(sizes)
        return self._same_and_varied(as_read, flags, Source.SPELLING).regrouped(offsets_of(sizes))

    def variants(self, langs: Longs, terms: Strings) -> Rows:
        """Finds the terms that hold most of each of these."""
        if not (self._ngrams and len(terms)):
            return Rows.empty(len(terms))
        overlaps = self._ngrams.overlaps(langs, terms, _LEAST_OF_INNER, 0.0)
        likeness = _likeness(overlaps.of_word, overlaps.of_term)
        # A short word loses many of its n-grams at the joint of a compound, though all of it is there.
        if_whole = np.sqrt(shares_held_whole(self.terms, langs, terms, overlaps))
        return self._likest(overlaps, np.maximum(likeness, if_whole), Source.VARIANT, _LEAST_LIKENESS)

    def parts(self, langs: Longs, terms: Strings) -> Rows:
        """Finds the terms that lie mostly inside each of these."""
        if not (self._ngrams and len(terms)):
            return Rows.empty(len(terms))
        overlaps = self._ngrams.overlaps(langs, terms, 0.0, _LEAST_OF_INNER)
        likeness = _likeness(overlaps.of_term, overlaps.of_word)
        return self._likest(overlaps, likeness, Source.PART, _LEAST_LIKENESS)

    def _same_and_varied(self, words: Words, is_varied: Flags, source: Source) -> Rows:
        same = Rows.one_each(self.terms.find(words.langs, words.terms), source)
        if not (self._ngrams and is_varied.any()):
            return same
        parts = [same, self._variants_of_stems(words.where(is_varied)).among(is_varied)]
        is_unstemmed = is_varied & self._is_unstemmed[words.langs]
        if is_unstemmed.any():
            parts.append(self._inflections(self._ngrams, words.where(is_unstemmed)).among(is_unstemmed))
        return Rows.strongest(parts)

    def _variants_of_stems(self, words: Words) -> Rows:
        """Finds the variants of each word's term.

        A stemmer may take more off a word at the end of a compound than alone, so both stems are looked for.
        """
        stems: list[str] = []
        sizes = []
        for token, lang in zip(words.tokens, words.langs.tolist(), strict=True):
            in_compound = self._analysers[lang].stem_in_compound(token)
            distinct = [token.term] if in_compound == token.term else [token.term, in_compound]
            stems += distinct
            sizes.append(len(distinct))
        return self.variants(words.langs.repeat(sizes), Strings.of(stems)).regrouped(offsets_of(sizes))

    def _inflections(self, ngrams: NgramIndexes, words: Words) -> Rows:
        """Finds the terms that share most of their n-grams with each word.

        With no stemmer, either word may have affixes that the other lacks. So what they share is all that counts.
        """
        overlaps = ngrams.overlaps(words.langs, words.terms, _LEAST_SHARED, _LEAST_SHARED)
        return self._likest(overlaps, (overlaps.of_word * overlaps.of_term) ** _POWER_OF_SHARED, Source.VARIANT, 0)

    def _likest(self, overlaps: Overlaps, likeness: Floats, source: Source, least: float) -> Rows:
        weights = self._variant_weight * likeness
        rows = Rows.of(overlaps.offsets, overlaps.terms, weights, weights / 2, source)
        return rows.likeliest(_MOST_VARIANTS, likeness >= least)


def _likeness(of_inner: Floats, of_outer: Floats) -> Floats:
    """Returns of_inner⁴ · √of_outer, where each is the share of a word's n-grams that the other word has.

    Missing n-grams of the inner word suggest another word, but further ones only a compound or an ending.
    """
    return np.asarray(np.square(np.square(of_inner)) * np.sqrt(of_outer))


def read_again(token: Token, analyser: Analyser) -> list[Token]:
    """Reads a word of one language with another's analyser. A number keeps its value, whatever marks that uses."""
    if analyser.is_standard and analyser.rules.reads_decimals and token.term.replace(".", "").isdigit():
        return [token]
    if analyser.takes_whole(token.word):
        return [Token(token.word, analyser.term(token.word))]
    return list({same.term: same for same in analyser.tokens(token.word)}.values()) or [token]
