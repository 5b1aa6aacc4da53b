"""Corrects a query by the noisy channel (Mays, Damerau and Mercer, 1991): the best p(meant) · p(typed | meant)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import regex

from clir.analysis.analyser import Analyser, Token
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.index.collections import Collections
from clir.pairs.pair import Side
from clir.search.pipeline import Pipeline
from clir.search.suggestion.leading import lead_to_hits
from clir.search.suggestion.typos import NearWords
from clir.settings import TranslationSettings
from clir.translation.disambiguation.mixture import PathScorer, row_scorer
from clir.translation.disambiguation.paths import best_paths
from clir.translation.sources.spelling import read_again

# Letters of a script that has spaces. In the others a slip changes where words are cut.
_SPELT = regex.compile(r"(?:(?![\p{Han}\p{Hiragana}\p{Katakana}\p{Line_Break=SA}])[\p{L}\p{M}'’]){3,}")
_MOST_WORDS = 40
_MOST_OPTIONS = 12
_LONG_ENOUGH_FOR_TWO_SLIPS = 7
# The training count from which a word is common, so that it may be a slip even if the collection has it.
_COMMON = 50
# A word that training saw just once is likely only in a dictionary, and those list common slips too.
_ONLY_LISTED = 1
_CONTEXT = replace(TranslationSettings(), lm_weight=0.4)
# The probability of an unknown word over that of the rarest known one.
_UNKNOWN_OF_FIVE_LETTERS = 1e-3
_FOR_EACH_MORE = 0.4
# People search for what the collection has. So no other word is offered, and these gain over a rare one that it lacks.
_GAIN_IF_FOUND = 20


@dataclass(frozen=True)
class _Option:
    token: Token
    weight: float  # p(typed | word) · p(word | its term)
    likelihood: float  # that, times how often its term was seen


class _WrittenWords:
    """The written words of a training text or of some documents."""

    def __init__(self, analyser: Analyser, forms: Forms, vocabulary: Vocabulary) -> None:
        self.lang = analyser.lang
        self.forms = forms
        self.totals = np.bincount(forms.terms, forms.counts, len(vocabulary))
        self.near = NearWords(forms.words)


class Corrector:
    def __init__(self, pipeline: Pipeline, known: Side | None) -> None:
        """`known` is the training text in the queries' language."""
        self._analyser = pipeline.intake.analyser.analyser
        self._known = known
        self._glossary = pipeline.intake.glossary(self._analyser)
        self._indexes = pipeline.indexes
        self._pipeline = pipeline
        self._other_langs = [lang for lang in pipeline.intake.analysers if lang != pipeline.lang]
        self._lm = known.scorer if known else None

    def suggest(self, query: str) -> str | None:
        """The query as it was likely meant, unless that is how it was typed."""
        tokens = self._analyser.tokens(query)
        if not self._texts or not 0 < len(tokens) <= _MOST_WORDS:
            return None
        listed = {at for lang in self._other_langs for span, _ in self._glossary.spans(tokens, lang) for at in span}
        slots = [[_Option(token, 1, 1)] if at in listed else self._options(token) for at, token in enumerate(tokens)]
        options = [option for slot in slots for option in slot]
        if len(options) == len(slots):
            return None
        texts, vocabulary = self._texts
        candidates = [option.token for option in options]
        terms = vocabulary.terms.find_all(Strings.of(token.term for token in candidates))
        context = PathScorer(row_scorer(self._lm, candidates), texts, terms, np.arange(len(terms)), _CONTEXT)
        weights = [np.array([option.weight for option in slot]) for slot in slots]
        path = best_paths(weights, context.score, 1, swaps=False).choices[0]
        meant = [options[place].token for place in path]
        useful = [new if new == old or self._is_useful(new) else old for old, new in zip(tokens, meant, strict=True)]
        corrected = _rewritten(query, tokens, useful)
        return corrected if corrected != query else None

    @cached_property
    def _texts(self) -> tuple[Collections, Vocabulary] | None:
        """Where to see which words go together: in documents of the queries' language, or else in training."""
        for index in self._indexes:
            if index.analyser.agrees_with(self._analyser):
                return Collections([index.postings]), index.vocabulary
        return (Collections([self._known.sentences]), self._known.vocabulary) if self._known else None

    @cached_property
    def _sources(self) -> list[_WrittenWords]:
        sources = [_WrittenWords(index.analyser, index.forms, index.vocabulary) for index in self._indexes]
        known = self._known
        if known:
            forms = known.forms if known.is_offered is None else known.forms.of_terms(known.is_offered)
            sources.append(_WrittenWords(known.analyser, forms, known.vocabulary))
        return sources

    def _options(self, token: Token) -> list[_Option]:
        """The word as it was typed, and then what else may have been meant."""
        training_counts = self._training_counts(token)
        is_acronym = token.word.isupper() and len(token.word) < _LONG_ENOUGH_FOR_TWO_SLIPS
        if is_acronym or not _SPELT.fullmatch(token.word) or (training_counts < _COMMON and self._is_held(token)):
            return [_Option(token, 1, 1)]
        options = self._near(token, 1 + (not training_counts and len(token.word) >= _LONG_ENOUGH_FOR_TWO_SLIPS))
        as_known = options.pop(token.word.lower(), None)
        others = sorted(options.values(), key=lambda option: (-option.likelihood, option.token.word))[:_MOST_OPTIONS]
        unknown = _UNKNOWN_OF_FIVE_LETTERS * _FOR_EACH_MORE ** (min(len(token.word), 12) - 5)
        typed = _Option(token, min(unknown / (1 + training_counts), 1), 0)
        if as_known and training_counts != _ONLY_LISTED:
            typed = replace(as_known, token=token)
        if training_counts >= _COMMON or not others:
            return [typed, *others]

        is_found, *are_found = lead_to_hits(self._pipeline, [token.word, *(option.token.word for option in others)])
        if is_found and token.word[0].isupper():
            # It is likely a name that the documents spell otherwise, unless they have a word much like it.
            return [typed, *(option for option in others if self._is_held(option.token))]
        if is_found and training_counts > _ONLY_LISTED:
            return [typed, *others]
        gains = [_GAIN_IF_FOUND if leads else 1 for leads in are_found]
        return [
            typed,
            *(replace(option, weight=option.weight * gain) for option, gain in zip(others, gains, strict=True)),
        ]

    def _is_useful(self, token: Token) -> bool:
        return self._analyser.is_stop_word(token.word) or lead_to_hits(self._pipeline, [token.word])[0]

    def _training_counts(self, token: Token) -> int:
        return int(self._known.training_counts(Strings.of([token.term]))[0]) if self._known else 0

    def _is_held(self, token: Token) -> bool:
        """Tells whether the documents of some language have the word as it is."""
        return any(
            all(index.vocabulary.terms.find(same.term) >= 0 for same in read_again(token, index.analyser))
            for index in self._indexes
        )

    def _near(self, typed: Token, slips: int) -> dict[str, _Option]:
        """By lower case, in which one word's forms are pooled."""
        options: dict[str, _Option] = {}
        for source in self._sources:
            places, costs = source.near.find(typed.word, slips)
            found: dict[str, _Option] = {}
            counts = source.forms.counts[places]
            for at in np.lexsort((-counts, costs - np.log(counts)))[: 4 * _MOST_OPTIONS].tolist():
                word = source.forms.words[places[at]]
                term = int(source.forms.terms[places[at]])
                tokens = self._analyser.tokens(word)
                likelihood = math.exp(-costs[at]) * int(counts[at])
                if len(tokens) != 1:
                    continue
                # Other languages only lend the names that training lacks.
                if source.lang != self._analyser.lang and self._training_counts(tokens[0]):
                    continue
                weight = likelihood / source.totals[term]
                before = found.get(word.lower(), _Option(tokens[0], 0, 0))
                found[word.lower()] = _Option(before.token, before.weight + weight, before.likelihood + likelihood)
            for key, option in found.items():
                options[key] = max(options.get(key, option), option, key=lambda rival: rival.likelihood)
        return options


def _rewritten(query: str, typed: Sequence[Token], meant: Sequence[Token]) -> str:
    """All else stays as it was, and so do capitals."""
    parts = []
    done = 0
    for old, new in zip(typed, meant, strict=True):
        start = query.find(old.word, done)
        if start < 0:
            continue
        word = new.word
        if old != new and old.word[0].isupper():
            word = word.upper() if old.word.isupper() else word[0].upper() + word[1:]
        parts += [query[done:start], word]
        done = start + len(old.word)
    return "".join(parts) + query[done:]
