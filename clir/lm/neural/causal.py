"""A model such as GPT-2. A word's probability is the product of its pieces', each after all that came before."""

from collections.abc import Iterator

import numpy as np

from clir.errors import ClirError
from clir.lm.contexts import Contexts, ContextWords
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

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        texts, spots = _texts_of(contexts, words.marks.start)
        later_spellings = self._spellings(words, after_space=True)
        first_spellings = self._spellings(words, after_space=False)

        questions: list[Question] = []
        sizes = []  # in pieces, of each word of each text
        is_spelt = []
        for text in texts:
            text_pieces: list[int] = []
            for at, word in enumerate(text):
                opens_sentence = at > 0 and text[at - 1] == words.marks.start
                pieces = first_spellings[word] if opens_sentence else later_spellings[word]
                is_spelt.append(pieces is not None)
                if pieces is None:
                    pieces = self._unknown
                sizes.append(len(pieces))
                text_pieces += pieces
            questions += self._questions(tuple(text_pieces))

        piece_logs = self._network.log10(questions)
        word_logs = np.bincount(np.repeat(np.arange(len(sizes)), sizes), piece_logs, len(sizes))
        text_numbers, places = spots.T
        asked = offsets_of([len(text) for text in texts])[text_numbers] + places
        orders = np.where(np.array(is_spelt)[asked], places + 1, 0)
        return WordLogs(word_logs[asked], orders.astype(np.int32))

    def _spellings(self, words: ContextWords, after_space: bool) -> list[Pieces | None]:
        """Returns the pieces of each word, and then of the unknown word, the end mark and the start mark."""
        return [*self._network.spell(words, after_space), None, (self._end,), ()]

    def _questions(self, pieces: Pieces) -> Iterator[Question]:
        """Yields a question for each piece. Beyond the first window, each has at least half a window before it."""
        text = (self._start, *pieces)
        window = self._network.window
        done = 0
        while done < len(pieces):
            first = max(done - window // 2, 0)
            seen = text[first : min(first + window, len(pieces))]
            for at in range(done, first + len(seen)):
                yield Question(seen, at - first, pieces[at])
            done = first + len(seen)


def _texts_of(contexts: Contexts, start_mark: int) -> tuple[list[tuple[int, ...]], Longs]:
    """Returns a few texts that hold every context, so that a sentence is read only once.

    It also returns a row for each context, with the number of its text and its place there.
    """
    stream = contexts.stream.tolist()
    latest_marks = np.maximum.accumulate(np.where(contexts.stream == start_mark, np.arange(len(stream)), 0))
    firsts = np.maximum(contexts.starts, np.append(0, latest_marks)[contexts.ends])
    numbers = dict[tuple[int, ...], int]()
    spots = np.empty((len(contexts), 2), np.int64)
    text: tuple[int, ...] = ()
    latest_first = -1
    number = -1
    # Of the contexts that begin together, the longest comes first.
    for at in np.lexsort((-contexts.ends, firsts)).tolist():
        first = firsts.item(at)
        place = int(contexts.ends[at] - firsts[at])
        word = contexts.predicted.item(at)
        if first != latest_first or text[place] != word:
            latest_first = first
            text = (*stream[first : first + place], word)
            number = numbers.setdefault(text, len(numbers))
        spots[at] = number, place
    return list(numbers), spots
