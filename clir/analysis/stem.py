"""Makes the function from a folded word to its term."""

import threading
from collections.abc import Callable
from functools import cache, partial, reduce
from importlib.util import find_spec
from typing import Any

import Stemmer

from clir.analysis.languages.rules import Rules, rules_for
from clir.analysis.normalise import strip_accents
from clir.errors import ClirError, import_extra
from clir.settings import AnalysisSettings
from clir.settings.methods import STEMMERS
from clir.settings.plugins import Named


def stemmer_from(chosen: Named, lang: str, rules: Rules, settings: AnalysisSettings) -> Callable[[str], str]:
    """Returns the stemmer that the settings choose. Where that gives None, the language's standard one is used."""
    if chosen == "standard":
        return stemmer_for(lang, rules)
    chosen_stemmer = STEMMERS.make(chosen, settings)

    def stem(word: str) -> str:
        term = chosen_stemmer(word, lang)
        if not isinstance(term, str | None):
            raise ClirError(f"the stemmer {chosen} gave {term!r:.60} for {word!r}. Return a string, or None.")
        if term is None:
            return stemmer_for(lang, rules)(word)
        return term or word

    return stem


def standard(word: str, lang: str) -> str:
    return stemmer_for(lang, rules_for(lang))(word)


def unstemmed(word: str, lang: str) -> str:
    return word


@cache
def stemmer_for(lang: str, rules: Rules) -> Callable[[str], str]:
    """Returns the function that applies all of a language's steps to a word. Threads may share it."""
    return reduce(_followed_by, _steps(lang, rules) or [str])


def stems_of(words: list[str], lang: str, rules: Rules) -> list[str]:
    """Gives what `stemmer_for` does for each word, in less time."""
    for step in _steps(lang, rules):
        words = step.stems_of(words) if isinstance(step, _Snowball) else list(map(step, words))
    return words


@cache
def _steps(lang: str, rules: Rules) -> list[Callable[[str], str]]:
    steps: list[Callable[[str], str]] = []
    if rules.lemmas:
        steps.append(partial(_lemma, lang))
    if rules.respell:
        steps.append(rules.respell)
    if rules.drops_accents == "before":
        steps.append(strip_accents)
    if isinstance(rules.stemmer, str):
        steps.append(_Snowball(rules.stemmer))
    elif rules.stemmer:
        steps.append(rules.stemmer)
    if rules.drops_accents == "after":
        steps.append(strip_accents)
    return steps


@cache
def has_lemmatiser() -> bool:
    return find_spec("simplemma") is not None


def _lemma(lang: str, word: str) -> str:
    return str(_lemmatiser().lemmatize(word, lang)).lower()


@cache
def _lemmatiser() -> Any:
    return import_extra("simplemma", "all-languages", "an index or a model that was built with lemmas").Lemmatizer()


def _followed_by(first: Callable[[str], str], second: Callable[[str], str]) -> Callable[[str], str]:
    return lambda word: second(first(word))


class _Snowball:
    def __init__(self, name: str) -> None:
        if name not in Stemmer.algorithms():
            raise ClirError(f"this PyStemmer has no {name} stemmer. Run `pip install --upgrade pystemmer`.")
        self._stemmer = Stemmer.Stemmer(name, 0)
        self._lock = threading.Lock()

    def __call__(self, word: str) -> str:
        with self._lock:
            return str(self._stemmer.stemWord(word) or word)

    def stems_of(self, words: list[str]) -> list[str]:
        with self._lock:
            stems = self._stemmer.stemWords(words)
        return [stem or word for stem, word in zip(stems, words, strict=True)]
