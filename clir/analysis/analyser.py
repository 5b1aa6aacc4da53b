"""The one path from text to terms, shared by training, indexing and queries."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property, lru_cache
from importlib.resources import files
from itertools import chain, filterfalse
from typing import Any, NamedTuple

from clir.analysis.affixes import Affixes
from clir.analysis.chunks import PUNCTUATION
from clir.analysis.languages.rules import RULES, VERSION, Rules, rules_for
from clir.analysis.normalise import fold, in_ascii_letters
from clir.analysis.stem import has_lemmatiser, stemmer_from, stems_of
from clir.analysis.tokenise import MAY_BE_JOINED, Tokeniser
from clir.errors import ClirError
from clir.legacy.tokenise import tokeniser_of_version
from clir.runtime.logs import logger_of
from clir.settings import AnalysisSettings
from clir.settings.methods import ANALYSERS
from clir.settings.plugins import Named

log = logger_of(__name__)

# The same rule as the kernel in chunks.py: no word spans ASCII white space, but `1 000` spans a space.
_CHUNK = re.compile(r"(?:[^\t-\r ]+|(?<=[0-9]) (?=[0-9]))+")
_GROUPED = re.compile(" [0-9](?<=[0-9] .)")
_SHORTEST_STEM = 4
# The weight in a query of a joined word such as Wi-Fi. Its parts count as well, and at full weight it would make one
# way of writing them decide.
_JOINED_WEIGHT = 0.25


class Token(NamedTuple):
    word: str
    term: str
    weight: float = 1.0  # how many times it counts in a query
    is_part: bool = False  # a compound's part, or parts joined up: the query has these letters in other tokens too
    has_diacritics: bool = False  # whether the query has any, and so was typed on a keyboard that has them
    is_run: bool = False  # a multi-word term, whose words are tokens too


class Analyser:
    """Turns the text of one language into tokens.

    `version` is that of the languages' rules. `affixes` were learnt in training, and come off after all else.
    """

    def __init__(
        self, lang: str, preset: Named, stemmer: Named, version: int, affixes: Affixes | None, lemmas: bool
    ) -> None:
        self.lang = lang
        self.preset = preset
        self.stemmer = stemmer
        self.version = version
        self.affixes = affixes
        self.label = label_of(preset, stemmer)
        self.is_standard = preset == "standard"
        self.rules = rules_for(lang, version, lemmas) if self.is_standard else Rules(str)
        # The built-in analysers cut at spaces, and take each distinct chunk once. A user's may need the whole text.
        self.takes_chunks = isinstance(preset, str)
        settings = AnalysisSettings(preset, stemmer)
        self._analyse = ANALYSERS.make(preset, settings)
        stem = stemmer_from(stemmer, lang, self.rules, settings) if self.is_standard else str
        self._stem: Callable[[str], str] = (lambda word: affixes(stem(word))) if affixes else stem
        self.term = lru_cache(maxsize=1 << 17)(self.find_term)
        self._words = lru_cache(maxsize=1 << 12)(self.words_in)
        self.is_stop_word = lru_cache(maxsize=1 << 12)(self._is_stop_word)
        self._content_tokens = lru_cache(maxsize=1 << 15)(self._find_content_tokens)

    def __reduce__(self) -> tuple[object, ...]:
        return analyser_for, (self.lang, self.preset, self.stemmer, self.version, self.affixes, self.rules.lemmas)

    def in_lang(self, lang: str) -> "Analyser":
        return self if lang == self.lang else analyser_for(lang, self.preset, self.stemmer, self.version)

    def with_affixes(self, affixes: Affixes | None) -> "Analyser":
        return analyser_for(self.lang, self.preset, self.stemmer, self.version, affixes, self.rules.lemmas)

    def agrees_with(self, other: "Analyser") -> bool:
        """Tells whether the two give every word the same term."""
        identity = self.lang, self.label, self.rules, self.affixes
        other_identity = other.lang, other.label, other.rules, other.affixes
        return identity == other_identity

    @property
    def learns_affixes(self) -> bool:
        return self.label == "standard" and self.rules.stemmer is None

    def tokens(self, text: str) -> list[Token]:
        return [Token(word, term) for chunk in self._chunks(text) for word, term in self.analyse_chunk(chunk)]

    def words(self, text: str) -> list[str]:
        """Returns the words of the standard analyser's `tokens`, and also any that have no term."""
        return [word for chunk in self._chunks(text) for word in self._words(chunk.strip(PUNCTUATION))]

    def joined_tokens(self, text: str) -> list[Token]:
        """Returns words such as Wi-Fi whole, as an index also holds them. `tokens` gives only their parts."""
        if not MAY_BE_JOINED.search(text.rstrip(PUNCTUATION)):
            return []
        chunks = filterfalse(str.isalpha, self._chunks(text))
        tokens = []
        for chunk in filter(MAY_BE_JOINED.search, chunks):
            for word, term in self.joined(chunk.strip(PUNCTUATION)):
                tokens.append(Token(word, term, _JOINED_WEIGHT, is_part=True))
        return tokens

    def without_stop_words(self, text: str) -> list[Token]:
        return list(chain.from_iterable(map(self._content_tokens, self._chunks(text))))

    def has_only_stop_words(self, text: str) -> bool:
        return not any(map(self._content_tokens, self._chunks(text)))

    def analyse_chunk(self, chunk: str) -> Sequence[tuple[str, str]]:
        """Returns the word and the term of each token in a chunk of text."""
        if not self.is_standard:
            return _checked(self._analyse(chunk, self.lang), self.preset)
        pairs = []
        for word in self.words_in(chunk):
            term = self.term(word)
            if term:
                pairs.append((word, term))
        return pairs

    def takes_whole(self, word: str) -> bool:
        """Tells quickly of most words that they are one token each."""
        return self.is_standard and word.isascii() and word.isalpha() and not self.rules.prefixes_names

    def words_in(self, chunk: str) -> list[str]:
        """Returns the words of a chunk. It serves the standard analyser, whose terms depend on nothing but the word."""
        if chunk.isascii() and not self.rules.prefixes_names:
            parts = chunk.split("-")
            if all(map(str.isalpha, parts)):
                return parts
        return self._tokeniser.words(chunk)

    def joined(self, chunk: str) -> list[tuple[str, str]]:
        """Returns each joined word or number of a chunk as it is written, with its term."""
        if not self.is_standard or chunk.isdigit() or not MAY_BE_JOINED.search(chunk):
            return []
        pairs = []
        for word, whole, is_number in self._tokeniser.joined(chunk):
            term = whole if is_number else self.term(whole)
            if term:
                pairs.append((word, term))
        return pairs

    def plain_spelling(self, text: str) -> str:
        """Returns what the spellings of a word in lower case have in common."""
        plain = in_ascii_letters(text)
        return self.rules.spelling_key(plain) if self.rules.spelling_key else plain

    def stem_in_compound(self, token: Token) -> str:
        """Returns what the stemmer would leave of a word at the end of a longer one."""
        folded = fold(token.word, self.lang)
        size = len(self._stem(folded * 2)) - len(folded)
        return token.term[:size] if size >= _SHORTEST_STEM else token.term

    def _is_stop_word(self, word: str) -> bool:
        pattern = self.rules.stop_pattern
        return fold(word, self.lang) in self._stop_words or bool(pattern and re.fullmatch(pattern, word))

    @property
    def stop_terms(self) -> set[str]:
        return set(map(self._stem, self._stop_words))

    def note_if_general(self) -> None:
        if self.is_standard and self.lang not in RULES:
            log.info(
                "%s has no rules of its own, so it gets the general analyser, and training learns its affixes",
                self.lang,
            )
        elif self.label == "standard" and rules_for(self.lang, lemmas=True).lemmas and not has_lemmatiser():
            log.info("%s is searched a little better with the lemmas of the extra all-languages", self.lang)

    @cached_property
    def _tokeniser(self) -> Tokeniser:
        return tokeniser_of_version(self.version, self.lang)

    def _chunks(self, text: str) -> list[str]:
        if not self.takes_chunks:
            return [text]
        if self.rules.repair:
            text = self.rules.repair(text)
        # Printable text has no white space but the plain space.
        if not self.is_standard or (text.isprintable() and not _GROUPED.search(text)):
            return text.split()
        return _CHUNK.findall(text)

    def _find_content_tokens(self, chunk: str) -> list[Token]:
        """Returns a chunk's tokens other than stop words."""
        if self.is_standard:
            if self.takes_whole(chunk):
                folded = fold(chunk, self.lang)
                return [] if folded in self._stop_words else [Token(chunk, self._stem(folded))]
            bare = chunk.strip(PUNCTUATION)
            if bare != chunk:
                return self._content_tokens(bare)
        return [Token(word, term) for word, term in self.analyse_chunk(chunk) if not self.is_stop_word(word)]

    def find_term(self, word: str) -> str:
        """Returns a word's term, which may be empty. `term` does the same with a cache."""
        if word[:1].isdecimal():
            number = self._tokeniser.number(word)
            if number:
                return number
        folded = fold(word, self.lang)
        return self._stem(folded) if folded else ""

    def find_terms(self, words: list[str]) -> list[str]:
        """Gives `find_term` of each word, in less time."""
        if self.stemmer != "standard":
            return list(map(self.find_term, words))
        read_number = self._tokeniser.number
        numbers = [read_number(word) if word[:1].isdecimal() else None for word in words]
        folded = ["" if number else fold(word, self.lang) for word, number in zip(words, numbers, strict=True)]
        stems = iter(stems_of(list(filter(None, folded)), self.lang, self.rules))
        if self.affixes:
            stems = map(self.affixes, stems)
        # A word that was not stemmed is a number, or has no term.
        return [next(stems) if word else (number or "") for word, number in zip(folded, numbers, strict=True)]

    @cached_property
    def _stop_words(self) -> frozenset[str]:
        stop_list = files("clir.analysis.languages") / "stop_lists" / f"{self.lang}.txt"
        if not self.is_standard or not stop_list.is_file():
            return frozenset()
        return frozenset(fold(word, self.lang) for word in stop_list.read_text("utf-8").split())


shared_analyser = cache(Analyser)


def analyser_for(
    lang: str,
    preset: Named | None = None,
    stemmer: Named | None = None,
    version: int = VERSION,
    affixes: Affixes | None = None,
    lemmas: bool | None = None,
) -> Analyser:
    """Returns the shared analyser with these options. By default it has lemmas wherever it can."""
    if lemmas is None:
        is_default = label_of(preset, stemmer) == "standard"
        lemmas = is_default and rules_for(lang, version, lemmas=True).lemmas and has_lemmatiser()
    return shared_analyser(lang, preset or "standard", stemmer or "standard", version, affixes or None, lemmas)


def label_of(preset: Named | None, stemmer: Named | None) -> str:
    """Returns what indexes and models store of their analysis. Terms match only where it is the same."""
    label = str(preset or "standard")
    if stemmer in (None, "standard"):
        return label
    return f"{label}+{stemmer}"


def standard(text: str, lang: str) -> list[tuple[str, str]]:
    return [(token.word, token.term) for token in analyser_for(lang).tokens(text)]


def whitespace(text: str, lang: str) -> list[str]:
    return text.split()


def _checked(tokens: Any, analyser: Named) -> list[tuple[str, str]]:
    """Returns what a user's analyser gave, as pairs of a word and its term.

    Each token must be a term, or such a pair. An empty term is left out.
    """
    is_list = isinstance(tokens, Iterable) and not isinstance(tokens, str)
    # Anything else is refused below, as a wrong token is.
    candidates = tokens if is_list else [None]
    pairs = []
    for token in candidates:
        match token:
            case (str(word), str(term)) | (str(word) as term):
                if term:
                    pairs.append((word or term, term))
            case _:
                raise ClirError(f"the analyser {analyser} gave {tokens!r:.60}. Return terms, or (word, term) pairs.")
    return pairs
