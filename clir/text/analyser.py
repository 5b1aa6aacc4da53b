"""The one path from text to terms, shared by training, indexing and queries."""

import re
from collections.abc import Iterable
from functools import cache, cached_property, lru_cache
from importlib.resources import files
from itertools import chain
from typing import NamedTuple

from clir.errors import ClirError
from clir.logs import logger_of
from clir.text.chunks import PUNCTUATION
from clir.text.languages import WITH_OWN_RULES
from clir.text.normalise import fold
from clir.text.stem import stemmer_for
from clir.text.tokenise import split_words

log = logger_of(__name__)

# The same rule as the kernel in chunks.py: no word spans ASCII white space, but `1 000` spans a space.
_CHUNK = re.compile(r"(?:[^\t-\r ]+|(?<=[0-9]) (?=[0-9]))+")
_PLAIN_WORD = re.compile("[a-zA-ZÀ-ÖØ-öø-ſЀ-џ]+")
_GROUPED = re.compile(" [0-9](?<=[0-9] .)")
_SHORTEST_STEM = 4


class Token(NamedTuple):
    word: str
    term: str
    emphasis: float = 1.0  # how many times it counts in a query


class Analyser:
    def __init__(self, lang: str, preset: str) -> None:
        self.lang = lang
        self.preset = preset
        self._stem = stemmer_for(lang) if preset == "standard" else str
        self.term = lru_cache(maxsize=1 << 17)(self._find_term)
        self._telling = lru_cache(maxsize=1 << 15)(self._find_telling)

    def tokens(self, text: str) -> list[Token]:
        return [Token(word, term) for chunk in self._chunks(text) for word, term in self.analyse_chunk(chunk)]

    def query_tokens(self, text: str, drop_stop_words: bool = True) -> list[Token]:
        """The tokens to search for. Stop words are indexed, so a query of nothing else keeps them."""
        telling = list(chain.from_iterable(map(self._telling, self._chunks(text)))) if drop_stop_words else []
        return telling or self.tokens(text)

    def analyse_chunk(self, chunk: str) -> Iterable[tuple[str, str]]:
        """The word and the term of each token in a stretch of text between spaces."""
        if self.preset == "whitespace":
            return [(word, word) for word in chunk.split()]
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

    def has_only_stop_words(self, text: str) -> bool:
        return not any(map(self._telling, self._chunks(text))) and bool(self.tokens(text))

    def is_stop_word(self, word: str) -> bool:
        return fold(word, self.lang) in self._stop_words

    @property
    def stop_terms(self) -> set[str]:
        return set(map(self._stem, self._stop_words))

    def check_preset(self, wanted: str | None, built: str) -> None:
        """Refuses to mix analysers, whose terms would fail to match in silence. `built` names what used this one."""
        if wanted not in (None, self.preset):
            raise ClirError(
                f"{built} was built with analysis.preset={self.preset}, which does not match {wanted}. "
                "Train, index and search with one preset."
            )

    def note_if_general(self) -> None:
        if self.preset == "standard" and self.lang not in WITH_OWN_RULES:
            log.info("%s has no rules of its own, so it gets the general analyser, which does not stem", self.lang)

    def _chunks(self, text: str) -> list[str]:
        if self.preset != "standard" or (text.isascii() and text.isprintable() and not _GROUPED.search(text)):
            return text.split()
        return _CHUNK.findall(text)

    def _find_telling(self, chunk: str) -> list[Token]:
        """Its tokens other than stop words."""
        if self.preset == "standard":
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
        stop_list = files("clir.text") / "stop_lists" / f"{self.lang}.txt"
        if self.preset != "standard" or not stop_list.is_file():
            return frozenset()
        return frozenset(fold(word, self.lang) for word in stop_list.read_text("utf-8").split())


@cache
def analyser_for(lang: str, preset: str | None = None) -> Analyser:
    return Analyser(lang, preset or "standard")
