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
    """A stemmer that gives None leaves the word to the language's standard one."""
    if chosen == "standard":
        return stemmer_for(lang, rules)
    own = STEMMERS.make(chosen, settings)

    def stem(word: str) -> str:
        if not isinstance(term := own(word, lang), str | None):
            raise ClirError(f"the stemmer {chosen} gave {term!r:.60} for {word!r}. Return a string, or None.")
        return stemmer_for(lang, rules)(word) if term is None else term or word

    return stem


def standard(word: str, lang: str) -> str:
    return stemmer_for(lang, rules_for(lang))(word)


def unstemmed(word: str, lang: str) -> str:
    return word


@cache
def stemmer_for(lang: str, rules: Rules) -> Callable[[str], str]:
    """Threads may share it."""
    lemma = partial(_lemma, lang) if rules.lemmas else None
    before, after = (strip_accents if rules.drops_accents == when else None for when in ("before", "after"))
    stemmer = _snowball(rules.stemmer) if isinstance(rules.stemmer, str) else rules.stemmer
    return reduce(_followed_by, [step for step in (lemma, rules.respell, before, stemmer, after) if step] or [str])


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


def _snowball(name: str) -> Callable[[str], str]:
    if name not in Stemmer.algorithms():
        raise ClirError(f"this PyStemmer has no {name} stemmer. Run `pip install --upgrade pystemmer`.")
    snowball, lock = Stemmer.Stemmer(name, 0), threading.Lock()

    def stem(word: str) -> str:
        with lock:
            return str(snowball.stemWord(word) or word)

    return stem
