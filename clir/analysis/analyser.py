"""The one path from text to terms, shared by training, indexing and queries."""

import re
from collections.abc import Iterable
from functools import cache, cached_property, lru_cache
from importlib.resources import files
from itertools import chain
from typing import Any, NamedTuple

from clir.analysis.chunks import PUNCTUATION
from clir.analysis.languages import WITH_OWN_RULES
from clir.analysis.normalise import fold
from clir.analysis.stem import stemmer_from
from clir.analysis.tokenise import split_words
from clir.errors import ClirError
from clir.runtime.logs import logger_of
from clir.settings import AnalysisSettings
from clir.settings.methods import ANALYSERS
from clir.settings.plugins import Named

log = logger_of(__name__)

# The same rule as the kernel in chunks.py: no word spans ASCII white space, but `1 000` spans a space.
_CHUNK = re.compile(r"(?:[^\t-\r ]+|(?<=[0-9]) (?=[0-9]))+")
_PLAIN_WORD = re.compile("[a-zA-ZÀ-ÖØ-öø-ſЀ-џ]+")
_GROUPED = re.compile(" [0-9](?<=[0-9] .)")
_SHORTEST_STEM = 4


class Token(NamedTuple):
    word: str
    term: str
    weight: float = 1.0  # how many times it counts in a query
    is_part: bool = False  # of a compound that the query has too


class Analyser:
    def __init__(self, lang: str, preset: Named, stemmer: Named) -> None:
        self.lang, self.preset, self.stemmer = lang, preset, stemmer
        self.label = label_of(preset, stemmer)
        self.is_standard = preset == "standard"
        # Ours cut at spaces first, and analyse each distinct chunk only once. A user's may need the whole text.
        self.takes_chunks = isinstance(preset, str)
        settings = AnalysisSettings(preset, stemmer)
        self._analyse = ANALYSERS.make(preset, settings)
        self._stem = stemmer_from(stemmer, lang, settings) if self.is_standard else str
        self.term = lru_cache(maxsize=1 << 17)(self._find_term)
        self._telling = lru_cache(maxsize=1 << 15)(self._find_telling)

    def __reduce__(self) -> tuple[object, ...]:
        return analyser_for, (self.lang, self.preset, self.stemmer)

    def in_lang(self, lang: str) -> "Analyser":
        return analyser_for(lang, self.preset, self.stemmer)

    def tokens(self, text: str) -> list[Token]:
        return [Token(word, term) for chunk in self._chunks(text) for word, term in self.analyse_chunk(chunk)]

    def without_stop_words(self, text: str) -> list[Token]:
        return list(chain.from_iterable(map(self._telling, self._chunks(text))))

    def analyse_chunk(self, chunk: str) -> Iterable[tuple[str, str]]:
        """The word and the term of each token in a chunk of text."""
        if not self.is_standard:
            return _checked(self._analyse(chunk, self.lang), self.preset)
        if chunk.isascii() and chunk.isalpha():
            return [(chunk, self.term(chunk))]
        if chunk.isascii() and all(map(str.isalpha, parts := chunk.split("-"))):
            return [(part, self.term(part)) for part in parts]
        if _PLAIN_WORD.fullmatch(chunk):
            return [(chunk, self.term(chunk))]
        words = split_words(chunk, self.lang)
        return [(word, term) for word, number in words if (term := number or self.term(word))]

    def stem_in_compound(self, token: Token) -> str:
        """What the stemmer would leave of a word at the end of a longer one."""
        folded = fold(token.word, self.lang)
        size = len(self._stem(folded * 2)) - len(folded)
        return token.term[:size] if size >= _SHORTEST_STEM else token.term

    def is_stop_word(self, word: str) -> bool:
        return fold(word, self.lang) in self._stop_words

    @property
    def stop_terms(self) -> set[str]:
        return set(map(self._stem, self._stop_words))

    def note_if_general(self) -> None:
        if self.is_standard and self.lang not in WITH_OWN_RULES:
            log.info("%s has no rules of its own, so it gets the general analyser, which does not stem", self.lang)

    def _chunks(self, text: str) -> list[str]:
        if not self.takes_chunks:
            return [text]
        if not self.is_standard or (text.isascii() and text.isprintable() and not _GROUPED.search(text)):
            return text.split()
        return _CHUNK.findall(text)

    def _find_telling(self, chunk: str) -> list[Token]:
        """Its tokens other than stop words."""
        if self.is_standard:
            if chunk.isascii() and chunk.isalpha():
                folded = fold(chunk, self.lang)
                return [] if folded in self._stop_words else [Token(chunk, self._stem(folded))]
            if (bare := chunk.strip(PUNCTUATION)) != chunk:
                return self._telling(bare)
        return [Token(word, term) for word, term in self.analyse_chunk(chunk) if not self.is_stop_word(word)]

    def _find_term(self, word: str) -> str:
        folded = fold(word, self.lang)
        return self._stem(folded) if folded else ""

    @cached_property
    def _stop_words(self) -> frozenset[str]:
        stop_list = files("clir.analysis.languages") / "stop_lists" / f"{self.lang}.txt"
        if not self.is_standard or not stop_list.is_file():
            return frozenset()
        return frozenset(fold(word, self.lang) for word in stop_list.read_text("utf-8").split())


shared_analyser = cache(Analyser)


def analyser_for(lang: str, preset: Named | None = None, stemmer: Named | None = None) -> Analyser:
    return shared_analyser(lang, preset or "standard", stemmer or "standard")


def label_of(preset: Named | None, stemmer: Named | None) -> str:
    """What indexes and models store of their analysis. Terms match only where it is the same."""
    return str(preset or "standard") + ("" if stemmer in (None, "standard") else f"+{stemmer}")


def standard(text: str, lang: str) -> list[tuple[str, str]]:
    return [(token.word, token.term) for token in analyser_for(lang).tokens(text)]


def whitespace(text: str, lang: str) -> list[str]:
    return text.split()


def _checked(tokens: Any, analyser: Named) -> list[tuple[str, str]]:
    """Each is a term, or a word and its term. An empty term is left out."""
    pairs = []
    for token in tokens if isinstance(tokens, Iterable) and not isinstance(tokens, str) else [None]:
        match token:
            case (str(word), str(term)) | (str(word) as term):
                pairs += [(word or term, term)] if term else []
            case _:
                raise ClirError(f"the analyser {analyser} gave {tokens!r:.60}. Return terms, or (word, term) pairs.")
    return pairs
