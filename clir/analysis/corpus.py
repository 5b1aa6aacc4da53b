"""Many texts as one flat array of term ids."""

from array import array
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import starmap

import numpy as np
from numpy.typing import NDArray

from clir.analysis.analyser import Analyser
from clir.analysis.chunks import cut_into_chunks
from clir.analysis.interning import Interner
from clir.analysis.marks import find_marks
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.runtime.arrays import Ints, Longs, frozen, offsets_of, tally
from clir.runtime.kernels import kernel

# In a script without spaces the chunks are whole clauses, which pile up and will not come again.
_MOST_CACHED_BYTES = 1 << 24


@dataclass(frozen=True)
class Corpus:
    """Text `i` is `tokens[offsets[i] : offsets[i + 1]]`, and every token is below `term_count`.

    A negative token `~t` is the multi-word term `t`, which takes up no place of its own. Most uses of a
    corpus need it `flattened` or `without_multiword` first.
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
        return tally(self.tokens, self.term_count)

    def flattened(self) -> "Corpus":
        """With the multi-word terms as ordinary tokens."""
        return (
            Corpus(np.maximum(self.tokens, ~self.tokens), self.offsets, self.term_count)
            if self._has_multiword()
            else self
        )

    def without_multiword(self) -> "Corpus":
        return self._dropping(self.tokens < 0) if self._has_multiword() else self

    def without(self, terms: Ints | Longs) -> "Corpus":
        """It must have no multi-word terms."""
        is_unwanted = np.zeros(self.term_count, bool)
        is_unwanted[terms] = True
        return self._dropping(is_unwanted[self.tokens])

    def between(self, first: int, last: int) -> "Corpus":
        offsets = self.offsets[first : last + 1]
        return Corpus(self.tokens[offsets[0] : offsets[-1]], offsets - offsets[0], self.term_count)

    def select(self, wanted: NDArray[np.bool_]) -> "Corpus":
        if wanted.all():
            return self
        lengths = self.lengths
        return Corpus(self.tokens[np.repeat(wanted, lengths)], offsets_of(lengths[wanted]), self.term_count)

    def _dropping(self, unwanted: NDArray[np.bool_]) -> "Corpus":
        dropped_before = np.searchsorted(np.flatnonzero(unwanted), self.offsets)
        return Corpus(self.tokens[~unwanted], self.offsets - dropped_before, self.term_count)

    def _has_multiword(self) -> bool:
        return bool(self.tokens.min(initial=0) < 0)


class CorpusBuilder:
    """Analyses texts a batch at a time. Tokens are held as ids of written words until `finish` knows the terms."""

    def __init__(self, analyser: Analyser, joins: bool = False) -> None:
        """With `joins`, a word such as Wi-Fi is also a multi-word term."""
        self._analyser, self._joins = analyser, joins
        self._word_ids: dict[str, int] = {}
        self._term_of_word: list[str] = []
        self._batches: list[Ints] = []
        self._lengths: list[Longs] = [np.empty(0, np.int64)]
        self.marks = [np.empty(0, np.int32)]  # of the texts that an index stores, which are those with `joins`
        self._forget_chunks()

    def add(self, texts: Strings | Iterable[str]) -> None:
        texts = map(repair, texts) if (repair := self._analyser.rules.repair) else texts
        texts = texts if isinstance(texts, Strings) else Strings.of(texts)
        if len(self._chunks.strings().data) > _MOST_CACHED_BYTES:
            self._forget_chunks()
        if self._analyser.takes_chunks:
            starts, ends, offsets = cut_into_chunks(texts, trim_punctuation=self._analyser.is_standard)
        else:
            starts, ends, offsets = texts.offsets[:-1], texts.offsets[1:], np.arange(len(texts) + 1)
        known = len(self._chunks)
        chunks, distinct = self._chunks.add_spans(texts.data, starts, ends), self._chunks.strings()
        self._analyse(distinct.at(np.arange(known, len(distinct))))
        tokens, ends = expand(chunks, np.asarray(self._chunk_words), np.asarray(self._chunk_offsets))
        self._batches.append(tokens)
        self._lengths.append(np.diff(ends[offsets]))
        if self._joins:
            self.marks.append(find_marks(tokens, ends, frozen(starts), offsets, frozen(texts.offsets)))

    def finish(self) -> tuple[Corpus, Vocabulary]:
        return self.finish_with_forms()[:2]

    def finish_with_forms(self) -> tuple[Corpus, Vocabulary, Forms]:
        """Nothing can be added afterwards."""
        term_ids = {term: number for number, term in enumerate(sorted(set(self._term_of_word)))}
        term_of_word = np.array([term_ids[term] for term in self._term_of_word], np.int32)
        offsets = offsets_of(np.concatenate(self._lengths))
        tokens, counts, end = np.empty(offsets[-1], np.int32), np.zeros(len(term_of_word), np.int64), offsets[-1]
        while self._batches:
            words = self._batches.pop()
            _count_and_renumber(words, term_of_word, counts, tokens[end - len(words) : end])
            end -= len(words)
        terms, forms = Strings.of(term_ids), Forms(Strings.of(self._word_ids), term_of_word, counts)
        return Corpus(tokens, offsets, len(terms)), Vocabulary(terms, forms.commonest(terms)), forms

    def _forget_chunks(self) -> None:
        self._chunks = Interner()
        self._chunk_words, self._chunk_offsets = array("i"), array("q", [0])

    def _analyse(self, chunks: list[str]) -> None:
        analyser, words, ids, terms = self._analyser, self._chunk_words, self._word_ids, self._term_of_word
        for chunk in chunks:
            if not analyser.is_standard:
                words.extend(starmap(self._number, analyser.analyse_chunk(chunk)))
            else:
                # In a script without spaces, this is done for every word of the text.
                for word in (written := analyser.words_in(chunk)):
                    if (number := ids.get(word)) is not None:
                        words.append(number)
                    elif term := analyser.find_term(word):
                        ids[word] = number = len(terms)
                        terms.append(term)
                        words.append(number)
                if self._joins and len(written) > 1:
                    words.extend(~self._number(*whole) for whole in analyser.joined(chunk))
            self._chunk_offsets.append(len(words))

    def _number(self, word: str, term: str) -> int:
        ids, terms = self._word_ids, self._term_of_word
        if (number := ids.setdefault(word, len(ids))) < len(terms) and terms[number] != term:
            # A user's analyser may give one word several terms.
            number = ids.setdefault(f"{word} ({term})", len(ids))
        if number == len(terms):
            terms.append(term)
        return number


def conflated(
    corpus: Corpus, vocabulary: Vocabulary, forms: Forms, stem: Callable[[str], str]
) -> tuple[Corpus, Vocabulary, Forms]:
    """The same text, with the stem of each term in its place."""
    stems = list(map(stem, vocabulary.terms))
    terms = Strings.of(sorted(set(stems)))
    ids = terms.find_all(Strings.of(stems))
    forms = Forms(forms.words, ids[forms.terms], forms.counts)
    return Corpus(ids[corpus.tokens], corpus.offsets, len(terms)), Vocabulary(terms, forms.commonest(terms)), forms


@kernel
def expand(chunks: Ints, words: Ints, word_offsets: Longs) -> tuple[Ints, Longs]:
    """Replaces each chunk by its words. Also gives the offset of each chunk in the result."""
    offsets = np.zeros(len(chunks) + 1, np.int64)
    for at, chunk in enumerate(chunks):
        offsets[at + 1] = offsets[at] + word_offsets[np.uint32(chunk + 1)] - word_offsets[np.uint32(chunk)]
    tokens = np.empty(offsets[-1], np.int32)
    for at, chunk in enumerate(chunks):
        place, first = offsets[at], word_offsets[np.uint32(chunk)]
        while place < offsets[at + 1]:
            tokens[np.uint64(place)] = words[np.uint64(first)]
            place, first = place + 1, first + 1
    return tokens, offsets


@kernel
def _count_and_renumber(words: Ints, term_of_word: Ints, counts: Longs, terms: Ints) -> None:
    for at, token in enumerate(words):
        joined = token >> 31  # all ones for a multi-word term
        word = token ^ joined
        counts[np.uint32(word)] += 1
        terms[at] = term_of_word[np.uint32(word)] ^ joined
