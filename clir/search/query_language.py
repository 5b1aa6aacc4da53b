"""Tells a query's language, among those that can reach the index, from the words that its documents and models know."""

import math
from collections.abc import Callable, Mapping
from functools import cache, cached_property

import numpy as np
import regex

from clir.analysis.analyser import Analyser
from clir.analysis.detection import language_scores
from clir.analysis.identification import letters_in_script
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms
from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.pairs.models import Models
from clir.runtime.arrays import Longs

_LATIN = regex.compile(r"\p{Latin}")
_MOST_CHARACTERS = 500
# A word that a language's texts lack: its log probability, and what each letter adds to that.
_UNSEEN, _LETTER = -12.0, -1.0
# Texts are taken to have at least so many words, or a tiny one would claim every word that it shares with others.
_FEWEST_WORDS = 100_000
# What it counts for that the query was expected to be in a language.
_EXPECTED = 2.0
# Within so much of the best, a language is still in the running, and the model of letters has its say.
_CLOSE = 4.0
_LETTERS_WEIGHT = 2.0


class QueryLanguages:
    def __init__(
        self, indexes: Mapping[str, LanguageIndex], models: Models, analyser: Callable[[str], Analyser]
    ) -> None:
        self._indexes, self._models, self._analyser = indexes, models, analyser
        self._texts = cache(self._read_texts)

    def detect(self, text: str, expected: str | None = None) -> str:
        """By default it expects English, whose words the documents of every other language quote."""
        text, expected = text[:_MOST_CHARACTERS], expected or "en"
        # Names in Latin letters turn up in every language, but seldom the other way round.
        foreign = {lang: letters_in_script(_LATIN.sub("", text), lang) for lang in self._langs}
        letters = foreign if any(foreign.values()) else {lang: letters_in_script(text, lang) for lang in self._langs}
        if len(langs := [lang for lang, count in letters.items() if count == max(letters.values())]) == 1:
            return langs[0]
        scores = {lang: self._score(text, lang) + _EXPECTED * (lang == expected) for lang in langs}
        close = [lang for lang in langs if scores[lang] > max(scores.values()) - _CLOSE]
        # That model takes a while to load, and is seldom needed.
        by_letters = language_scores(text, close) if close[1:] else {}
        unknown = min(by_letters.values(), default=0)
        return max(close, key=lambda lang: scores[lang] + _LETTERS_WEIGHT * by_letters.get(lang, unknown))

    @cached_property
    def _langs(self) -> list[str]:
        """Those with most documents come first, and so win a tie."""
        paired = {lang for name in self._models.pairs for lang in name.split("-")}
        reaching = (
            lang
            for lang in sorted(paired)
            if not self._indexes or any(self._models.connects(lang, other) for other in self._indexes)
        )
        indexed = sorted(self._indexes, key=lambda lang: -self._indexes[lang].doc_count)
        if not (langs := list(dict.fromkeys([*indexed, *reaching]))):
            raise ClirError("there is no language to search. Give an index, and at least one of its languages.")
        return langs

    def _score(self, text: str, lang: str) -> float:
        """By a unigram model of each of its texts, whichever suits the word best."""
        words = [token.word for token in self._analyser(lang).tokens(text) if not token.word[0].isdigit()]
        spelled = [{word, word.lower(), word.capitalize()} for word in words]
        wanted, scores = sorted(set().union(*spelled)), [_UNSEEN + _LETTER * len(word) for word in words]
        for forms, total, is_sorted in self._texts(lang):
            counts = dict(zip(wanted, _counts(forms, Strings.of(wanted), is_sorted).tolist(), strict=True))
            for at, spellings in enumerate(spelled):
                if count := sum(map(counts.__getitem__, spellings)):
                    scores[at] = max(scores[at], math.log(count / total))
        return sum(scores)

    def _read_texts(self, lang: str) -> list[tuple[Forms, int, bool]]:
        each = (self._indexes[lang].forms if lang in self._indexes else None, True), (self._models.forms(lang), False)
        return [(forms, max(int(forms.counts.sum()), _FEWEST_WORDS), is_sorted) for forms, is_sorted in each if forms]


def _counts(forms: Forms, wanted: Strings, is_sorted: bool) -> Longs:
    """Of some words, which are in order. A model's forms are not, so each of those is looked for among the words."""
    counts = np.zeros(len(wanted), np.int64)
    if is_sorted:
        found = forms.words.find_all(wanted)
        counts[found >= 0] = forms.counts[found[found >= 0]]
    else:
        found = wanted.find_all(forms.words)
        counts[found[found >= 0]] = forms.counts[found >= 0]
    return counts
