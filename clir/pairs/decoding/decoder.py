"""Translates a text sentence by sentence, and says what each model adds to each translation's score."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, pairwise, product
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from clir.analysis.analyser import Analyser
from clir.lm.steps import Steps, phrase_logs
from clir.pairs.decoding.corpus import LONGEST_PHRASE
from clir.pairs.decoding.model import DecoderSide
from clir.pairs.decoding.phrases import PhrasePairs, translations_of
from clir.pairs.decoding.stacks import Options, StackRules, search
from clir.pairs.decoding.tokens import joined, tokens_in
from clir.runtime.arrays import Floats, Ints, Longs, offsets_of
from clir.settings import DecoderSettings

_LONGEST_SENTENCE = 100
_OPTIONS_PER_PHRASE = 20
# Many paths spell the same translation, in phrases that are cut differently.
_PATHS_PER_TRANSLATION = 200


class Weights(NamedTuple):
    """Weighs natural logarithms and counts. The values suit six directions together (docs/reference/decoder.md)."""

    channel: float = 0.2
    channel_lexical: float = 0.2
    direct: float = 0.2
    direct_lexical: float = 0.2
    lm: float = 0.4
    orientation: float = 0.3
    jump: float = -0.3
    word: float = 1.0
    dropped: float = -2.0


WEIGHTS = Weights()


@dataclass(frozen=True)
class Decoded:
    """One translation of a text. The numbers are each model's share of its `score`.

    Attributes:
        text: The translation.
        phrases: Each phrase of the original with its translation, in the order of the translation.
        channel: That of p(original | translation), by phrases and by words.
        direct: That of p(translation | original), likewise.
        lm: That of the language model, p(translation).
        distortion: That of the order of the phrases.
        length: That of the numbers of words and of dropped words.
    """

    text: str
    phrases: tuple[tuple[str, str], ...] = ()
    channel: float = 0.0
    direct: float = 0.0
    lm: float = 0.0
    distortion: float = 0.0
    length: float = 0.0

    @property
    def shares(self) -> tuple[float, ...]:
        return self.channel, self.direct, self.lm, self.distortion, self.length

    @property
    def score(self) -> float:
        return sum(self.shares)


class _Scored(NamedTuple):
    """Holds a phrase's options, as `Options` does, with the shares of the channel, direct model and length."""

    words: Ints
    sizes: Longs
    scores: Floats
    estimates: Floats
    shares: Floats


class Decoder:
    """Translates in one direction. Threads may share it."""

    def __init__(self, analyser: Analyser, source: DecoderSide, target: DecoderSide) -> None:
        self._analyser = analyser
        self._source = source
        self._target = target
        self._lm = Steps.of(target.lm)
        self._lm_weight = WEIGHTS.lm * math.log(10)
        self._options_for = lru_cache(1 << 14)(self._find_options)

    def translate(self, text: str, settings: DecoderSettings, n: int = 1) -> list[Decoded]:
        """Returns the n best translations that differ. Lines stay lines."""
        best = [Decoded("")]
        for space, tokens in self._sentences(text):
            endings = self._sentence(tokens, settings, n) if tokens else [Decoded("")]
            longer = (_sum(start, space, ending) for start, ending in product(best, endings))
            best = heapq.nlargest(n, longer, key=attrgetter("score"))
        return best

    def _sentences(self, text: str) -> Iterator[tuple[str, list[str]]]:
        """Yields the white space before each sentence, and its tokens. A very long one is cut into equal parts."""
        from icu4py.breakers import SentenceBreaker

        lang = self._analyser.lang
        for number, line in enumerate(text.encode(errors="replace").decode().splitlines()):
            line_break = "\n" if number else ""
            yield line_break, []
            parts = []
            for sentence in SentenceBreaker(line, lang):
                tokens = [token for chunk in sentence.split() for token in tokens_in(chunk, lang)]
                part_count = math.ceil(len(tokens) / _LONGEST_SENTENCE)
                cuts = np.linspace(0, len(tokens), part_count + 1, dtype=int)
                parts += [tokens[start:stop] for start, stop in pairwise(cuts)]
            for place, part in enumerate(parts):
                space = " " if place else ""
                yield space, part

    def _sentence(self, tokens: list[str], settings: DecoderSettings, n: int) -> list[Decoded]:
        options, shares = self.options(tokens)
        rules = StackRules(settings.distortion_limit, -WEIGHTS.jump, self._lm_weight)
        translations: dict[str, Decoded] = {}
        paths = search(options, self._lm, rules, settings.beam)
        for score, path in islice(paths, n * _PATHS_PER_TRANSLATION):
            spans = np.searchsorted(options.offsets, path, "right") - 1
            starts, further_words = np.divmod(spans, LONGEST_PHRASE)
            stops = starts + further_words + 1
            originals = [tokens[start:stop] for start, stop in zip(starts, stops, strict=True)]
            written = [
                self._written(options.words[option, : options.sizes[option]], original)
                for option, original in zip(path, originals, strict=True)
            ]
            text = joined(token for phrase in written for token in phrase)
            if not tokens[0].islower():
                text = text[:1].upper() + text[1:]
            if text in translations:
                continue
            jumps = abs(starts - np.append(0, stops[:-1]))
            channel, direct, length = shares[path].sum(axis=0).tolist()
            without_lm = float(options.scores[path, np.minimum(jumps, 1)].sum() + WEIGHTS.jump * jumps.sum())
            lm = score - without_lm
            distortion = without_lm - channel - direct - length
            phrases = tuple(zip(map(joined, originals), map(joined, written), strict=True))
            translations[text] = Decoded(text, phrases, channel, direct, lm, distortion, length)
            if len(translations) == n:
                break
        return list(translations.values())

    def _written(self, words: Ints, original: list[str]) -> list[str]:
        """Returns an option's words as text. One that copies a word unknown to the target side gives the original."""
        unknown = len(self._target.words)
        return original if unknown in words else self._target.words.at(words)

    def options(self, tokens: list[str]) -> tuple[Options, Floats]:
        """Returns the options for each span of a sentence, and a row of shares for each, as in `_Scored`."""
        ids = [self._source.id_of(token, self._analyser, opens=place == 0) for place, token in enumerate(tokens)]
        counts = np.zeros((len(ids), LONGEST_PHRASE), np.int64)
        parts = []
        for start, token in enumerate(tokens):
            for size in range(1, min(LONGEST_PHRASE, len(ids) - start) + 1):
                scored = self._options_for(tuple(ids[start : start + size]))
                if size == 1 and (not scored.sizes.any() or token.isdigit()):
                    scored = self._copy_of(token)
                parts.append(scored)
                counts[start, size - 1] = len(scored.sizes)
        words, sizes, scores, estimates, shares = map(np.concatenate, zip(*parts, strict=True))
        return Options(offsets_of(counts.ravel()), words, sizes, scores, estimates), shares

    def _find_options(self, phrase: tuple[int, ...]) -> _Scored:
        return self._scored(translations_of(np.array(phrase, np.int32), self._source.text, self._target.text))

    def _copy_of(self, token: str) -> _Scored:
        """Returns the option by which a number, or a word with no translation, stands for itself."""
        word = self._target.words.find(token)
        if word < 0:
            word = len(self._target.words)
        copy = PhrasePairs(
            words=np.full((1, LONGEST_PHRASE), word, np.int32),
            sizes=np.ones(1, np.int64),
            logs=np.full((1, 4), -1.0),
            in_order=np.full(1, 0.7),
        )
        return self._scored(copy)

    def _scored(self, pairs: PhrasePairs) -> _Scored:
        logs = pairs.logs * (WEIGHTS.channel, WEIGHTS.channel_lexical, WEIGHTS.direct, WEIGHTS.direct_lexical)
        length = WEIGHTS.word * pairs.sizes + WEIGHTS.dropped * (pairs.sizes == 0)
        shares = np.column_stack([logs[:, 0] + logs[:, 1], logs[:, 2] + logs[:, 3], length])
        orientations = np.log(np.column_stack([pairs.in_order, 1 - pairs.in_order]))
        scores = shares.sum(axis=1, keepdims=True) + WEIGHTS.orientation * orientations
        estimates = scores.max(axis=1) + self._lm_weight * phrase_logs(self._lm, pairs.words, pairs.sizes)
        best = np.argsort(-estimates, kind="stable")[:_OPTIONS_PER_PHRASE]
        return _Scored(pairs.words[best], pairs.sizes[best], scores[best], estimates[best], shares[best])


def _sum(first: Decoded, space: str, second: Decoded) -> Decoded:
    shares = map(sum, zip(first.shares, second.shares, strict=True))
    return Decoded(first.text + space + second.text, first.phrases + second.phrases, *shares)
