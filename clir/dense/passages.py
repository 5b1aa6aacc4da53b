"""Cuts texts into passages that a model can read whole. Together they hold every character but white space."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

# An edge of a window moves inwards by at most this share of it to reach a space. The overlap covers what it leaves.
_GIVE = 0.2


class Passage(NamedTuple):
    start: int  # in characters, once each run of white space is one space
    text: str


@dataclass(frozen=True)
class PassageSplitter:
    """A passage is as many sentences as fit in `size` tokens. A longer sentence gives windows that overlap by half."""

    count_tokens: Callable[[list[str]], list[int]]
    size: int
    most: int  # sizes are estimated, so a passage may exceed `size`, but never this
    joins_sentences: bool = True

    def split(self, texts: Sequence[str], lang: str) -> list[list[Passage]]:
        """An empty text has one empty passage."""
        from icu4py.breakers import SentenceBreaker

        texts = [" ".join(text.encode(errors="replace").decode().split()) for text in texts]
        sentences = [list(SentenceBreaker(text, lang)) or [""] for text in texts]
        counts = iter(self.count_tokens([sentence.strip() for each in sentences for sentence in each]))
        drafts = [list(self._packed(each, list(islice(counts, len(each))))) for each in sentences]
        counts = iter(self.count_tokens([passage.text for each in drafts for passage in each]))
        return [[part for passage in each for part in self._within_most(passage, next(counts))] for each in drafts]

    def _packed(self, sentences: list[str], counts: list[int]) -> Iterator[Passage]:
        starts = list(accumulate(map(len, sentences), initial=0))
        bounds = [0]
        held = 0
        for at, count in enumerate(counts):
            if at and (held + count > self.size or not self.joins_sentences):
                bounds.append(at)
                held = 0
            held += count
        for first, last in pairwise([*bounds, len(sentences)]):
            passage = Passage(starts[first], "".join(sentences[first:last]).rstrip())
            yield from self._windows(passage, counts[first]) if counts[first] > self.size else [passage]

    def _within_most(self, passage: Passage, count: int) -> Iterator[Passage]:
        if count <= self.most or len(passage.text) == 1:
            yield passage
            return
        windows = list(self._windows(passage, count))
        for window, own in zip(windows, self.count_tokens([window.text for window in windows]), strict=True):
            yield from self._within_most(window, own)

    def _windows(self, passage: Passage, count: int) -> Iterator[Passage]:
        text = passage.text
        width = max(len(text) * self.size // count, 1)
        steps = math.ceil((len(text) - width) / max(width // 2, 1))
        give = int(_GIVE * width)
        for step in range(steps + 1):
            start = step * (len(text) - width) // max(steps, 1)
            stop = start + width
            if step and (space := text.find(" ", start - 1, start + give)) >= 0:
                start = space + 1
            if step < steps and (space := text.rfind(" ", stop - give, stop + 1)) >= 0:
                stop = space
            yield Passage(passage.start + start, text[start:stop])
