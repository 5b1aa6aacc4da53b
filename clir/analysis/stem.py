"""Chooses each language's stemmer."""

import threading
from collections.abc import Callable
from functools import cache

import regex
import Stemmer

from clir.analysis.languages import SNOWBALL
from clir.analysis.normalise import strip_accents
from clir.errors import ClirError
from clir.settings import AnalysisSettings
from clir.settings.methods import STEMMERS
from clir.settings.plugins import Named

# Their stemmers need the accents, but users often type without them.
_ACCENTS_OPTIONAL = frozenset({"fr", "it", "pt", "ca", "nl"})
_ARABIC_ARTICLE = regex.compile("^(?:و(?=...))?(?:(?:[بكف]?ال|لل)(?=..))?")
_ARABIC_ENDINGS = ("ها", "ان", "ات", "ون", "ين", "يه", "ه", "ي")


def stemmer_from(chosen: Named, lang: str, settings: AnalysisSettings) -> Callable[[str], str]:
    """A stemmer that gives None leaves the word to the language's standard one."""
    if chosen == "standard":
        return stemmer_for(lang)
    own = STEMMERS.make(chosen, settings)

    def stem(word: str) -> str:
        if not isinstance(term := own(word, lang), str | None):
            raise ClirError(f"the stemmer {chosen} gave {term!r:.60} for {word!r}. Return a string, or None.")
        return standard(word, lang) if term is None else term or word

    return stem


def standard(word: str, lang: str) -> str:
    return stemmer_for(lang)(word)


def unstemmed(word: str, lang: str) -> str:
    return word


@cache
def stemmer_for(lang: str) -> Callable[[str], str]:
    """A function from a folded word to its term, which threads may share."""
    if lang == "ar":
        return _stem_arabic_lightly
    if lang not in SNOWBALL:
        return str
    if SNOWBALL[lang] not in Stemmer.algorithms():
        raise ClirError(f"this PyStemmer has no {SNOWBALL[lang]} stemmer. Run `pip install --upgrade pystemmer`.")
    snowball = Stemmer.Stemmer(SNOWBALL[lang], 0)
    lock = threading.Lock()

    def stem(word: str) -> str:
        with lock:
            term: str = snowball.stemWord(strip_accents(word) if lang == "en" else word) or word
        return strip_accents(term) if lang in _ACCENTS_OPTIONAL else term

    return stem


def _stem_arabic_lightly(word: str) -> str:
    """Strips a conjunction, an article and endings, after the light10 stemmer of Larkey, Ballesteros and Connell.

    Snowball's Arabic stemmer keeps "and the" on a noun, and needs letters that folding removes.
    """
    word = _ARABIC_ARTICLE.sub("", word)
    for ending in _ARABIC_ENDINGS:
        if len(word) >= len(ending) + 2:
            word = word.removesuffix(ending)
    return word
