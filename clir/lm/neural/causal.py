"""A model such as GPT-2. A word's probability is the product of its pieces', each after all that came before."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from clir.errors import ClirError
from clir.lm.contexts import Contexts, Words
from clir.lm.interface import WordLogs
from clir.lm.neural.network import Network, Pieces, Question
from clir.runtime.arrays import Longs, offsets_of


class CausalModel:
    """A history begins at its sentence's start, as an n-gram model's does. The end of a text is the end mark."""

    vocabulary = None

    def __init__(self, network: Network) -> None:
        self._network = network
        tokenizer = network.tokenizer
        if tokenizer.eos_token_id is None:
            raise ClirError(f"{network.name} has no token for the end of a text. Give a model that has one.")
        self._end: int = tokenizer.eos_token_id
        self._start: int = self._end if tokenizer.bos_token_id is None else tokenizer.bos_token_id
        self._unknown: Pieces = () if tokenizer.unk_token_id is None else (tokenizer.unk_token_id,)

    def score(self, words: Words, contexts: Contexts) -> WordLogs:
        texts, spots = _texts_of(contexts, words.marks.start)
        later, first = ([*self._network.spell(words, spaced), None, (self._end,), ()] for spaced in (True, False))
        spelt = [
            [(first if at and text[at - 1] == words.marks.start else later)[word] for at, word in enumerate(text)]
            for text in texts
        ]
        by_word = [[self._unknown if pieces is None else pieces for pieces in text] for text in spelt]
        logs = self._network.log10([q for text in by_word for q in self._questions(tuple(chain.from_iterable(text)))])
        sizes = [len(pieces) for text in by_word for pieces in text]
        sums = np.bincount(np.repeat(np.arange(len(sizes)), sizes), logs, len(sizes))
        asked = offsets_of(list(map(len, texts)))[spots[:, 0]] + spots[:, 1]
        is_spelt = np.array([pieces is not None for text in spelt for pieces in text])
        return WordLogs(sums[asked], ((spots[:, 1] + 1) * is_spelt[asked]).astype(np.int32))

    def _questions(self, pieces: Pieces) -> Iterator[Question]:
        """Beyond the first window, each piece has at least half a window before it."""
        text = (self._start, *pieces)
        window = self._network.window
        done = 0
        while done < len(pieces):
            first = max(done - window // 2, 0)
            seen = text[first : min(first + window, len(pieces))]
            yield from (Question(seen, at - first, pieces[at]) for at in range(done, first + len(seen)))
            done = first + len(seen)


def _texts_of(contexts: Contexts, start_mark: int) -> tuple[list[tuple[int, ...]], Longs]:
    """Few texts that hold every context, so that a sentence is read once. Also each context's text and place in it."""
    stream = contexts.stream.tolist()
    marks = np.maximum.accumulate(np.where(contexts.stream == start_mark, np.arange(len(stream)), 0))
    firsts = np.maximum(contexts.starts, np.append(0, marks)[contexts.ends])
    numbers = dict[tuple[int, ...], int]()
    spots = np.empty((len(contexts), 2), np.int64)
    text: tuple[int, ...] = ()
    latest = number = -1
    # Of those that begin together, the longest comes first.
    for at in np.lexsort((-contexts.ends, firsts)).tolist():
        first = firsts.item(at)
        place = int(contexts.ends[at] - firsts[at])
        word = contexts.predicted.item(at)
        if first != latest or text[place] != word:
            latest = first
            text = (*stream[first : first + place], word)
            number = numbers.setdefault(text, len(numbers))
        spots[at] = number, place
    return list(numbers), spots
