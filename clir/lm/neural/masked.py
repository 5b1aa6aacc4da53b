"""A model such as BERT, by pseudo-log-likelihood: each piece is masked in turn, and predicted from both sides.

The later pieces of its own word are masked with it. They would give it away, and favour words of many pieces.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from clir.lm.contexts import Contexts, ContextWords
from clir.lm.interface import WordLogs
from clir.lm.neural.network import Network, Pieces, Question


class MaskedModel:
    """Scores words only. It does not see the marks, and cannot predict them."""

    vocabulary = None

    def __init__(self, network: Network) -> None:
        self._network = network
        self._mask: int = network.tokenizer.mask_token_id
        # Without a full stop, it would take a last word for one.
        frame = tuple(network.tokenizer(f"{network.tokenizer.mask_token}.")["input_ids"])
        self._opening = frame[: frame.index(self._mask)]
        self._closing = frame[frame.index(self._mask) + 1 :]

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        spelt = [pieces or () for pieces in self._network.spell(words)]
        spelt += [()] * len(words.marks.all)
        stream = [spelt[word] for word in contexts.stream.tolist()]
        predicted = [spelt[word] for word in contexts.predicted.tolist()]
        stops = contexts.ends + 1 if contexts.stops is None else contexts.stops
        questions: list[Question] = []
        for word, start, end, stop in zip(predicted, contexts.starts, contexts.ends, stops, strict=True):
            before = tuple(chain.from_iterable(stream[start:end]))
            after = tuple(chain.from_iterable(stream[end + 1 : stop]))
            questions += self._questions(before, word, after)
        sizes = np.array(list(map(len, predicted)), np.int64)
        piece_logs = self._network.log10(questions)
        word_logs = np.bincount(np.repeat(np.arange(len(sizes)), sizes), piece_logs, len(sizes))
        orders = np.where(sizes > 0, stops - contexts.starts, 0)
        return WordLogs(word_logs.astype(np.float64), orders.astype(np.int32))

    def _questions(self, before: Pieces, word: Pieces, after: Pieces) -> Iterator[Question]:
        """Yields a question for each piece of the word, with as much text on both sides as the window holds."""
        room = self._network.window - len(self._opening) - len(self._closing)
        for at, piece in enumerate(word):
            text = before + word[:at] + (self._mask,) * (len(word) - at) + after
            place = len(before) + at
            first = max(min(place - room // 2, len(text) - room), 0)
            seen = self._opening + text[first : first + room] + self._closing
            yield Question(seen, len(self._opening) + place - first, piece)
