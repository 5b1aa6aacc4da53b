"""Tells a query's language, among those that can reach the index, from the words that its documents and models know.

Each step is taken only if the one before leaves several languages: the script, the counts of the words, their spelling.
"""

import math
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property

import numpy as np
import regex

from clir.analysis.analyser import Analyser
from clir.analysis.identification import written_in
from clir.analysis.languages.rules import rules_for
from clir.analysis.normalise import APOSTROPHE
from clir.analysis.profiles import Profile, Spelling, word_hashes
from clir.analysis.strings import Strings
from clir.analysis.tokenise import Tokeniser
from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.pairs.models import Models
from clir.runtime.arrays import Floats, offsets_of

_HAN = regex.compile(r"\p{Han}")
_LETTER = r"[\p{L}--[\p{Han}ʼ]]"
_WORD = rf"{_LETTER}[{_LETTER}\p{{M}}\d]*"
# Han characters, or words with apostrophes between them.
_RUN = regex.compile(rf"\p{{Han}}+|{_WORD}(?:{APOSTROPHE.pattern}{_WORD})*", regex.V1)
_MOST_CHARACTERS = 500
_LONGEST_HAN_WORD = 4
# Texts are taken to have at least so many words, or a tiny one would claim every word that it shares with others.
_FEWEST_WORDS = 100_000

# All the scores below are natural logarithms.
# What it counts for that a language is the reader's first, or another of theirs, and that no document is in it.
_READERS_FIRST = 3.0
_READERS_OTHER = 2.0
_NOT_IN_THE_ARCHIVE = -2.0
# A language within so much of the best in the end may be the query's too.
_UNCLEAR = 1.5
_MOST_OTHERS = 2
# Until spelling is looked at, these are the score of an unseen word and what each of its letters adds.
_UNSEEN = -12.0
_UNSEEN_LETTER = -1.0
# A language within so much of the best is still in the running, and spelling then decides.
_CLOSE = 8.0
# The weight of the model of spelling, beside that of the counts.
_NEW_WORD = -2.0
# A word that no language has is often a name, so its spelling counts less where other words can tell.
_BESIDE_KNOWN_WORDS = 0.3


class QueryLanguages:
    def __init__(
        self, indexes: Mapping[str, LanguageIndex], models: Models, analyser: Callable[[str], Analyser]
    ) -> None:
        self._indexes = indexes
        self._models = models
        self._analyser = analyser
        self._profiles = cache(self._read_profiles)

    def detect(self, text: str, expected: Sequence[str] = ()) -> str:
        return next(iter(self.likely(text, expected)))

    def likely(self, text: str, expected: Sequence[str] = ()) -> dict[str, float]:
        """Returns the likeliest language and then any that come close, each with its odds against the first.

        `expected` are the reader's languages, the likeliest first.
        """
        text = unicodedata.normalize("NFC", text[:_MOST_CHARACTERS])
        langs = written_in(text, self._langs)
        if len(langs) == 1:
            return {langs[0]: 1.0}
        priors = self._priors(langs, expected)
        readings = [
            _Reading(words, {lang: self._profiles(lang) for lang in readers})
            for words, readers in self._readings(text, langs).items()
            if words
        ]

        scores = Counter(priors)
        for reading in readings:
            scores.update(reading.scores_by_counts())
        best = max(scores.values())
        close = [lang for lang in langs if scores[lang] > best - _CLOSE]
        if len(close) == 1:
            return {close[0]: 1.0}

        scores = Counter(priors)
        for reading in readings:
            scores.update(reading.scores_with_spelling(close))
        first, *others = sorted(close, key=lambda lang: -scores[lang])
        rivals = [lang for lang in others[:_MOST_OTHERS] if scores[lang] > scores[first] - _UNCLEAR]
        return {lang: math.exp(scores[lang] - scores[first]) for lang in (first, *rivals)}

    def _priors(self, langs: Sequence[str], expected: Sequence[str]) -> dict[str, float]:
        priors = {lang: _NOT_IN_THE_ARCHIVE if self._indexes and lang not in self._indexes else 0.0 for lang in langs}
        # English is always expected, since the documents of every other language quote its words.
        priors |= {lang: _READERS_OTHER for lang in (*expected, "en") if lang in priors}
        priors |= {lang: _READERS_FIRST for lang in expected[:1] if lang in priors}
        return priors

    @cached_property
    def _langs(self) -> list[str]:
        """The languages that a query may be in. Those with most documents come first, and so win a tie."""
        langs = sorted(self._indexes, key=lambda lang: -self._indexes[lang].doc_count)
        paired = {lang for name in self._models.pairs for lang in name.split("-")}
        for lang in sorted(paired - self._indexes.keys()):
            if not self._indexes or any(self._models.connects(lang, other) for other in self._indexes):
                langs.append(lang)
        if not langs:
            raise ClirError("there is no language to search. Give an index, and at least one of its languages.")
        return langs

    @cached_property
    def _has_standard_analyser(self) -> bool:
        return self._analyser(self._langs[0]).is_standard

    def _read_profiles(self, lang: str) -> list[Profile]:
        """Returns those of the language's documents and of its training text, as far as it has them."""
        profiles = [self._indexes[lang].profile] if lang in self._indexes else []
        trained = self._models.profile(lang)
        return [*profiles, trained] if trained else profiles

    def _readings(self, text: str, langs: list[str]) -> dict[tuple[str, ...], list[str]]:
        """Returns each way to cut the text into words, with the languages that cut it so. Most texts have one."""
        runs = _RUN.findall(text)
        if self._has_standard_analyser and not _HAN.search(text) and not APOSTROPHE.search(text):
            return {tuple(runs): langs}
        readings = defaultdict(list)
        for lang in langs:
            readings[tuple(self._words(text, runs, lang))].append(lang)
        return readings

    def _words(self, text: str, runs: list[str], lang: str) -> list[str]:
        """Cuts nearly as the standard analyser does, without its patterns and segmenters, which are slow to load."""
        if not self._has_standard_analyser:
            tokens = self._analyser(lang).tokens(text)
            return [word for token in tokens for word in token.word.split() if not word[0].isdigit()]
        words = []
        for run in runs:
            if run.isascii() and run.isalpha():
                words.append(run)
            elif _HAN.match(run):
                words += _longest_matches(run, self._profiles(lang))
            else:
                words += _tokeniser(lang).without_clitics(run)
        return words


class _Reading:
    """A query cut into words in one way, as some languages cut it. There must be at least one word."""

    def __init__(self, words: Sequence[str], profiles: Mapping[str, Sequence[Profile]]) -> None:
        self._words = words
        self._profiles = profiles
        self._langs = list(profiles)
        self._log_frequencies = _log_frequencies(words, list(profiles.values()))

    def scores_by_counts(self) -> dict[str, float]:
        """Scores each language by a unigram model, in which an unseen word is judged only by its length."""
        unseen = [_UNSEEN + _UNSEEN_LETTER * len(word) for word in self._words]
        scores = np.maximum(self._log_frequencies, unseen).sum(axis=1)
        return dict(zip(self._langs, scores.tolist(), strict=True))

    def scores_with_spelling(self, among: Sequence[str]) -> dict[str, float]:
        """Scores some of the languages by a unigram model that is mixed with a model of character n-grams."""
        langs = [lang for lang in self._langs if lang in among]
        if not langs:
            return {}
        by_counts = self._log_frequencies[[self._langs.index(lang) for lang in langs]]
        by_spelling = Spelling(self._words).log_probabilities([self._profiles[lang] for lang in langs])
        scores = np.logaddexp(by_counts, _NEW_WORD + by_spelling)
        is_unseen = np.isinf(by_counts).all(axis=0)
        if not is_unseen.all():
            scores[:, is_unseen] *= _BESIDE_KNOWN_WORDS
        return dict(zip(langs, scores.sum(axis=1).tolist(), strict=True))


def _log_frequencies(words: Sequence[str], languages: Sequence[Sequence[Profile]]) -> Floats:
    """Returns a row for each language and a column for each word, by whichever profile has the word most often."""
    cases = [dict.fromkeys([word, word.lower(), word.capitalize()]) for word in words]
    hashes = word_hashes(Strings.of(case for word_cases in cases for case in word_cases))
    starts = offsets_of(list(map(len, cases)))[:-1]
    frequencies = np.zeros((len(languages), len(words)))
    for row, profiles in zip(frequencies, languages, strict=True):
        for profile in profiles:
            counts = np.add.reduceat(profile.words.counts_of(hashes), starts)
            np.maximum(row, counts / max(profile.length, _FEWEST_WORDS), out=row)
    with np.errstate(divide="ignore"):
        return np.log(frequencies)


def _longest_matches(run: str, profiles: Sequence[Profile]) -> list[str]:
    """Cuts Han characters into words from the left, each time taking the longest word that a profile has."""
    pieces = [run[start : start + size] for start in range(len(run)) for size in range(1, _LONGEST_HAN_WORD + 1)]
    hashes = word_hashes(Strings.of(pieces))
    known = {pieces[place] for profile in profiles for place in np.flatnonzero(profile.words.counts_of(hashes))}
    words = []
    while run:
        size = _LONGEST_HAN_WORD
        while size > 1 and run[:size] not in known:
            size -= 1
        words.append(run[:size])
        run = run[size:]
    return words


@cache
def _tokeniser(lang: str) -> Tokeniser:
    return Tokeniser(lang, rules_for(lang))
