"""Cuts texts into passages that a model can read whole. Together they hold every character but white space."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, islice, pairwise
from typing import NamedTuple

# An edge of a window moves inwards by at most this share of it to reach a space. The overlap covers what it leaves.
_GIVE = 0.2


class EmbeddedPassage(NamedTuple):
    start: int  # in characters, once each run of white space is one space
    text: str


@dataclass(frozen=True)
class PassageSplitter:
    """A passage is as many sentences as fit in `size` tokens. A longer sentence gives windows that overlap by half."""

    count_tokens: Callable[[list[str]], list[int]]
    size: int
    most: int  # sizes are estimated, so a passage may exceed `size`, but never this
    joins_sentences: bool = True

    def split(self, texts: Sequence[str], lang: str) -> list[list[EmbeddedPassage]]:
        """Returns the passages of each text. An empty text has one empty passage."""
        from icu4py.breakers import SentenceBreaker

        texts = [" ".join(text.encode(errors="replace").decode().split()) for text in texts]
        sentences = [list(SentenceBreaker(text, lang)) or [""] for text in texts]

        # The tokens of all the texts are counted in one call, and the counts are then dealt out in order.
        counts = iter(self.count_tokens([sentence.strip() for sentence in chain.from_iterable(sentences)]))
        drafts = []
        for text_sentences in sentences:
            text_counts = list(islice(counts, len(text_sentences)))
            drafts.append(list(self._packed(text_sentences, text_counts)))

        counts = iter(self.count_tokens([draft.text for draft in chain.from_iterable(drafts)]))
        passages = []
        for text_drafts in drafts:
            text_passages: list[EmbeddedPassage] = []
            for draft in text_drafts:
                text_passages.extend(self._within_most(draft, next(counts)))
            passages.append(text_passages)
        return passages

    def _packed(self, sentences: list[str], counts: list[int]) -> Iterator[EmbeddedPassage]:
        """Joins sentences into passages, by the sum of their `counts` of tokens."""
        starts = list(accumulate(map(len, sentences), initial=0))
        bounds = [0]
        held = 0
        for at, count in enumerate(counts):
            if at and (held + count > self.size or not self.joins_sentences):
                bounds.append(at)
                held = 0
            held += count
        for first, last in pairwise([*bounds, len(sentences)]):
            passage = EmbeddedPassage(starts[first], "".join(sentences[first:last]).rstrip())
            if counts[first] > self.size:
                yield from self._windows(passage, counts[first])
            else:
                yield passage

    def _within_most(self, passage: EmbeddedPassage, count: int) -> Iterator[EmbeddedPassage]:
        """Yields a passage of `count` tokens, cut into windows as often as it takes to fit in `most`."""
        if count <= self.most or len(passage.text) == 1:
            yield passage
            return
        windows = list(self._windows(passage, count))
        for window, window_count in zip(windows, self.count_tokens([window.text for window in windows]), strict=True):
            yield from self._within_most(window, window_count)

    def _windows(self, passage: EmbeddedPassage, count: int) -> Iterator[EmbeddedPassage]:
        text = passage.text
        width = max(len(text) * self.size // count, 1)
        steps = math.ceil((len(text) - width) / max(width // 2, 1))
        give = int(_GIVE * width)
        for step in range(steps + 1):
            start = step * (len(text) - width) // max(steps, 1)
            stop = start + width
            if step > 0:
                space = text.find(" ", start - 1, start + give)
                if space >= 0:
                    start = space + 1
            if step < steps:
                space = text.rfind(" ", stop - give, stop + 1)
                if space >= 0:
                    stop = space
            yield EmbeddedPassage(passage.start + start, text[start:stop])
