"""Many texts as one flat array of term ids."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from clir.kernels import Ints, Longs, kernel, offsets_of
from clir.text.analyser import Analyser
from clir.text.chunks import cut_into_chunks
from clir.text.strings import Strings
from clir.text.vocabulary import Vocabulary

# Longer chunks are mostly whole clauses of a script without spaces, which will not come again.
_LONGEST_REMEMBERED_CHUNK = 40


@dataclass(frozen=True)
class Corpus:
    """Text `i` is `tokens[offsets[i] : offsets[i + 1]]`, and every token is below `term_count`.

    A negative token `~t` is a term joined from several words, which takes up no place of its own. Most uses of a
    corpus need it `flattened` or `without_joined` first.
    """

    tokens: Ints
    offsets: Longs
    term_count: int

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def lengths(self) -> Longs:
        return np.diff(self.offsets)

    def term_frequencies(self) -> Longs:
        return np.bincount(self.tokens, minlength=self.term_count)

    def flattened(self) -> "Corpus":
        """With the joined terms as ordinary tokens."""
        return Corpus(np.maximum(self.tokens, ~self.tokens), self.offsets, self.term_count)

    def without_joined(self) -> "Corpus":
        joined_before = np.searchsorted(np.flatnonzero(self.tokens < 0), self.offsets)
        return Corpus(self.tokens[self.tokens >= 0], self.offsets - joined_before, self.term_count)

    def select(self, wanted: NDArray[np.bool_]) -> "Corpus":
        lengths = self.lengths
        return Corpus(self.tokens[np.repeat(wanted, lengths)], offsets_of(lengths[wanted]), self.term_count)


class CorpusBuilder:
    """Analyses texts a batch at a time. Tokens are held as ids of written words until `finish` knows the terms."""

    def __init__(self, analyser: Analyser) -> None:
        self._analyser = analyser
        self._word_ids: dict[str, int] = {}
        self._term_of_word: list[str] = []
        self._words_of_chunk: dict[bytes, tuple[int, ...]] = {}
        self._batches: list[Ints] = [np.empty(0, np.int32)]
        self._lengths: list[Longs] = [np.empty(0, np.int64)]

    def add(self, texts: Sequence[str]) -> None:
        chunks = cut_into_chunks(texts, trim_punctuation=self._analyser.preset == "standard")
        remembered = self._words_of_chunk.get
        words = [remembered(chunk) or self._analyse(chunk) for chunk in chunks.distinct]
        flat = np.array([word for of_chunk in words for word in of_chunk], np.int32)
        tokens, ends = _expand(chunks.ids, flat, offsets_of([len(of_chunk) for of_chunk in words]))
        self._batches.append(tokens)
        self._lengths.append(np.diff(ends[chunks.offsets]))

    def finish(self) -> tuple[Corpus, Vocabulary]:
        terms = sorted(set(self._term_of_word))
        term_ids = {term: number for number, term in enumerate(terms)}
        term_of_word = np.array([term_ids[term] for term in self._term_of_word], np.int32)
        tokens = np.concatenate(self._batches)

        commonest_first = np.argsort(-np.bincount(tokens, minlength=len(term_of_word)), kind="stable")
        shown = commonest_first[np.unique(term_of_word[commonest_first], return_index=True)[1]]
        words = list(self._word_ids)
        vocabulary = Vocabulary(Strings.of(terms), Strings.of(words[word] for word in shown.tolist()))
        return Corpus(term_of_word[tokens], offsets_of(np.concatenate(self._lengths)), len(terms)), vocabulary

    def _analyse(self, chunk: bytes) -> tuple[int, ...]:
        ids = []
        for word, term in self._analyser.analyse_chunk(chunk.decode()):
            ids.append(self._word_ids.setdefault(word, len(self._word_ids)))
            if ids[-1] == len(self._term_of_word):
                self._term_of_word.append(term)
        if len(chunk) <= _LONGEST_REMEMBERED_CHUNK:
            self._words_of_chunk[chunk] = tuple(ids)
        return tuple(ids)


@kernel
def _expand(chunks: Ints, words: Ints, word_offsets: Longs) -> tuple[Ints, Longs]:
    """Replaces each chunk by its words. Also gives the offset of each chunk in the result."""
    offsets = np.zeros(len(chunks) + 1, np.int64)
    for at, chunk in enumerate(chunks):
        offsets[at + 1] = offsets[at] + word_offsets[chunk + 1] - word_offsets[chunk]
    tokens = np.empty(offsets[-1], np.int32)
    for at, chunk in enumerate(chunks):
        for word in range(offsets[at + 1] - offsets[at]):
            tokens[offsets[at] + word] = words[word_offsets[chunk] + word]
    return tokens, offsets
