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

# Only words of a script that has spaces are corrected. In the others a slip changes where words are cut.
_SPELT = regex.compile(r"(?:(?![\p{Han}\p{Hiragana}\p{Katakana}\p{Line_Break=SA}])[\p{L}\p{M}'’]){3,}")
_MOST_WORDS = 40
_MOST_OPTIONS = 12
_LONG_ENOUGH_FOR_TWO_SLIPS = 7
# The training count from which a word is common, so that it may be a slip even if the collection has it.
_COMMON = 50
# A word that training saw just once is likely only in a dictionary, and those list common slips too.
_ONLY_LISTED = 1
_CONTEXT = replace(TranslationSettings(), lm_weight=0.4)
# The probability of an unknown word over that of the rarest known one. It falls with each letter, up to a length.
_UNKNOWN_OF_FIVE_LETTERS = 1e-3
_FOR_EACH_MORE = 0.4
_MOST_LETTERS_COUNTED = 12
# People search for what the collection has. So no other word is offered, and these gain over a rare one that it lacks.
_GAIN_IF_FOUND = 20


@dataclass(frozen=True)
class _Option:
    """Holds a word that may have been meant."""

    token: Token
    weight: float  # p(typed | word) · p(word | its term)
    likelihood: float  # that, times how often its term was seen


class _WrittenWords:
    """Holds the written words of a training text or of some documents."""

    def __init__(self, analyser: Analyser, forms: Forms, vocabulary: Vocabulary) -> None:
        self.lang = analyser.lang
        self.forms = forms
        self.totals = np.bincount(forms.terms, forms.counts, len(vocabulary))
        self.near = NearWords(forms.words)


class Corrector:
    def __init__(self, pipeline: Pipeline, known: Side | None) -> None:
        """Prepares to correct queries in one language.

        `known` is the training text in the queries' language.
        """
        self._analyser = pipeline.intake.analyser.analyser
        self._known = known
        self._glossary = pipeline.intake.glossary(self._analyser)
        self._indexes = pipeline.indexes
        self._pipeline = pipeline
        self._other_langs = [lang for lang in pipeline.intake.analysers if lang != pipeline.lang]
        self._lm = known.scorer if known else None

    def suggest(self, query: str) -> str | None:
        """Returns the query as it was likely meant, or None if that is how it was typed."""
        tokens = self._analyser.tokens(query)
        if not self._texts or not 0 < len(tokens) <= _MOST_WORDS:
            return None
        in_glossary = self._places_in_glossary(tokens)
        slots = []
        for place, token in enumerate(tokens):
            slots.append([_Option(token, 1, 1)] if place in in_glossary else self._options(token))
        options = [option for slot in slots for option in slot]
        if len(options) == len(slots):
            return None
        texts, vocabulary = self._texts
        candidates = [option.token for option in options]
        terms = vocabulary.terms.find_all(Strings.of(token.term for token in candidates))
        context = PathScorer(row_scorer(self._lm, candidates), texts, terms, np.arange(len(terms)), _CONTEXT)
        weights = [np.array([option.weight for option in slot]) for slot in slots]
        path = best_paths(weights, context.score, 1, swaps=False).choices[0]
        meant = []
        for typed, choice in zip(tokens, path, strict=True):
            best = options[choice].token
            meant.append(best if best == typed or self._is_useful(best) else typed)
        corrected = _rewritten(query, tokens, meant)
        return corrected if corrected != query else None

    @cached_property
    def _texts(self) -> tuple[Collections, Vocabulary] | None:
        """The texts that show which words go together: the documents in the queries' language, or else training's."""
        for index in self._indexes:
            if index.analyser.agrees_with(self._analyser):
                return Collections([index.postings]), index.vocabulary
        if not self._known:
            return None
        return Collections([self._known.sentences]), self._known.vocabulary

    @cached_property
    def _sources(self) -> list[_WrittenWords]:
        sources = [_WrittenWords(index.analyser, index.forms, index.vocabulary) for index in self._indexes]
        known = self._known
        if known:
            forms = known.forms if known.is_offered is None else known.forms.of_terms(known.is_offered)
            sources.append(_WrittenWords(known.analyser, forms, known.vocabulary))
        return sources

    def _places_in_glossary(self, tokens: Sequence[Token]) -> set[int]:
        places: set[int] = set()
        for lang in self._other_langs:
            for span, _ in self._glossary.spans(tokens, lang):
                places.update(span)
        return places

    def _options(self, token: Token) -> list[_Option]:
        """Returns the word as it was typed, and then what else may have been meant."""
        word = token.word
        training_count = self._training_count(token)
        is_long = len(word) >= _LONG_ENOUGH_FOR_TWO_SLIPS
        is_acronym = word.isupper() and not is_long
        if is_acronym or not _SPELT.fullmatch(word) or (training_count < _COMMON and self._is_held(token)):
            return [_Option(token, 1, 1)]

        slips = 2 if is_long and not training_count else 1
        options = self._near(token, slips)
        as_known = options.pop(word.lower(), None)
        others = sorted(options.values(), key=lambda option: (-option.likelihood, option.token.word))[:_MOST_OPTIONS]
        if as_known and training_count != _ONLY_LISTED:
            typed = replace(as_known, token=token)
        else:
            typed = _as_unknown(token, training_count)
        if training_count >= _COMMON or not others:
            return [typed, *others]

        is_found, *are_found = lead_to_hits(self._pipeline, [word, *(option.token.word for option in others)])
        if is_found and word[0].isupper():
            # It is likely a name that the documents spell otherwise, unless they have a word much like it.
            return [typed, *(option for option in others if self._is_held(option.token))]
        if is_found and training_count > _ONLY_LISTED:
            return [typed, *others]
        reweighted = [typed]
        for option, leads_to_hits in zip(others, are_found, strict=True):
            gain = _GAIN_IF_FOUND if leads_to_hits else 1
            reweighted.append(replace(option, weight=option.weight * gain))
        return reweighted

    def _is_useful(self, token: Token) -> bool:
        return self._analyser.is_stop_word(token.word) or lead_to_hits(self._pipeline, [token.word])[0]

    def _training_count(self, token: Token) -> int:
        return int(self._known.training_counts(Strings.of([token.term]))[0]) if self._known else 0

    def _is_held(self, token: Token) -> bool:
        """Tells whether the documents of some language have the word as it is."""
        for index in self._indexes:
            as_indexed = read_again(token, index.analyser)
            if all(index.vocabulary.terms.find(part.term) >= 0 for part in as_indexed):
                return True
        return False

    def _near(self, typed: Token, slips: int) -> dict[str, _Option]:
        """Returns the words within so many slips, by lower case. Each is from the source that makes it likeliest."""
        options: dict[str, _Option] = {}
        for source in self._sources:
            for lower_case, option in self._near_in(source, typed, slips).items():
                if lower_case not in options or option.likelihood > options[lower_case].likelihood:
                    options[lower_case] = option
        return options

    def _near_in(self, source: _WrittenWords, typed: Token, slips: int) -> dict[str, _Option]:
        """Returns the likeliest of one source's words within so many slips. Forms of one lower case are pooled."""
        places, costs = source.near.find(typed.word, slips)
        counts = source.forms.counts[places]
        likeliest = np.lexsort((-counts, costs - np.log(counts)))[: 4 * _MOST_OPTIONS]
        options: dict[str, _Option] = {}
        for at in likeliest.tolist():
            word = source.forms.words[places[at]]
            tokens = self._analyser.tokens(word)
            if len(tokens) != 1:
                continue
            # Other languages only lend the names that training lacks.
            if source.lang != self._analyser.lang and self._training_count(tokens[0]):
                continue
            term = int(source.forms.terms[places[at]])
            likelihood = math.exp(-costs[at]) * int(counts[at])
            weight = likelihood / source.totals[term]
            pooled = options.get(word.lower(), _Option(tokens[0], 0, 0))
            options[word.lower()] = _Option(pooled.token, pooled.weight + weight, pooled.likelihood + likelihood)
        return options


def _as_unknown(token: Token, training_count: int) -> _Option:
    """Returns the option that the word was meant as it was typed, though it is not known."""
    length = min(len(token.word), _MOST_LETTERS_COUNTED)
    probability = _UNKNOWN_OF_FIVE_LETTERS * _FOR_EACH_MORE ** (length - 5)
    return _Option(token, min(probability / (1 + training_count), 1), 0)


def _rewritten(query: str, typed: Sequence[Token], meant: Sequence[Token]) -> str:
    """Returns the query with the meant words in place of the typed ones. Capitals and all else stay as they were."""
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
