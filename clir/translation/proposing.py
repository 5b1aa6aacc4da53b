"""Proposes each query word's candidates, from what a source of translations and the query's phrases give."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from clir.analysis.analyser import Token
from clir.analysis.strings import Renumbering
from clir.analysis.vocabulary import Vocabulary
from clir.pairs.pair import Side
from clir.runtime.arrays import offsets_of, places_in
from clir.runtime.cache import BatchCache
from clir.settings import TranslationSettings
from clir.translation.candidates import Candidates, Slot
from clir.translation.disambiguation.disambiguator import weights_out_of_context
from clir.translation.pruning import pruned
from clir.translation.sources.phrases import NO_PHRASE, PhraseSource, Spans, usual_terms, within_phrases
from clir.translation.sources.spelling import SpellingSource, read_again, terms_of
from clir.translation.weighted_terms import FAINTEST, TermRow, TermSource, WeightedTerms


class Proposer:
    def __init__(
        self, source: TermSource, phrases: PhraseSource | None, target: SpellingSource, collection: Vocabulary,
        known: Side | None, settings: TranslationSettings, most_terms: int,
    ) -> None:  # fmt: skip
        """The source's terms are those of `target`. `known` is the largest training text in the query's language."""
        self._source, self._phrases, self._target = source, phrases, target
        self._collection, self._known, self._settings = collection, known, settings
        self._most_terms = most_terms
        self._into_collection = Renumbering(target.vocabulary.terms, collection.terms)
        # A word may come again in another phrase.
        self._rows = BatchCache[Token, TermRow](lambda tokens: self._translations(tokens).rows())
        self._cached = BatchCache(self._find)

    def candidates(self, queries: Sequence[Sequence[Token]]) -> list[Candidates]:
        """Of each token of each query, end to end."""
        tokens = [token for tokens in queries for token in tokens]
        phrases = self._phrases.find(queries) if self._phrases else [NO_PHRASE] * len(tokens)
        return self._cached(list(zip(tokens, phrases, strict=True)))

    def _translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        return self._within_limits(self._source.translations(tokens))

    def _find(self, words: list[tuple[Token, Spans]]) -> list[Candidates]:
        tokens = [token for token, _ in words]
        vocabulary, terms = self._target.vocabulary, terms_of(tokens)
        usual = set[tuple[int, int]]()
        weighted = WeightedTerms.of_rows(self._rows(tokens)) if self._phrases else self._translations(tokens)
        if self._phrases and (of_phrases := self._phrases.translations([spans for _, spans in words])):
            weighted, usual = self._within_limits(within_phrases(weighted, of_phrases)), usual_terms(of_phrases)
        weighted, makes_sets = pruned(weighted, self._settings), self._settings.makes_sets
        ids, table = self._into_collection(weighted.terms), np.minimum(weighted.channel, 1)
        weights = np.ones(len(ids)) if makes_sets else weights_out_of_context(weighted, self._settings)
        sizes = np.minimum(np.diff(weighted.offsets), self._settings.candidates)
        top = places_in(weighted.offsets[:-1], sizes)
        held, forward = weighted.terms[top], np.maximum(weighted.forward[top], 1e-9)
        every = Slot(
            tuple(vocabulary.words.at(held)), tuple(vocabulary.terms.at(held)), tuple(ids[top].tolist()),
            tuple(table[top].tolist()), tuple(forward.tolist()),
            tuple(map(usual.__contains__, zip(weighted.owners[top].tolist(), held.tolist(), strict=True))),
        )  # fmt: skip
        spans = pairwise(offsets_of(sizes).tolist())
        known = None if makes_sets else self._known
        general = known.general_probabilities(terms) if known else np.full(len(tokens), np.nan)
        found = [
            Candidates(every[first:last], ids[start:stop], weights[start:stop], probability)
            for (first, last), (start, stop), probability in zip(
                spans, pairwise(weighted.offsets.tolist()), general.tolist(), strict=True
            )
        ]
        unknown = self._known.training_counts(terms) == 0 if self._known else False
        for at in np.flatnonzero(unknown | (sizes == 0)).tolist():
            same = read_again(tokens[at], self._target.analyser)[0]
            if not sizes[at] or vocabulary.terms.find(same.term) < 0:
                # The word passes through, though the target has no term for it.
                found[at] = found[at].led_by(Slot.sure([same], [self._collection.terms.find(same.term)]))
        return found

    def _within_limits(self, weighted: WeightedTerms) -> WeightedTerms:
        is_wanted = weighted.channel >= FAINTEST
        if self._target.is_offered is not None:
            is_wanted &= self._target.is_offered[weighted.terms]
        return weighted.take(is_wanted).likeliest(self._most_terms)
