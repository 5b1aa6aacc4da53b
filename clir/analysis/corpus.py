"""Many texts as one flat array of term ids."""

from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from clir.analysis.analyser import Analyser
from clir.analysis.chunks import are_plain, cut_into_chunks
from clir.analysis.interning import Interner, united
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.analysis.word_list import WordList
from clir.analysis.word_spans import find_words, span_records
from clir.runtime.arrays import Ints, Longs, cuts_of, frozen, offsets_of, tally
from clir.runtime.kernels import kernel

# In a script without spaces the chunks are whole clauses, which pile up and will not come again.
_MOST_CACHED_BYTES = 1 << 24
_BYTES_ANALYSED_AT_ONCE = 1 << 18
# A word that is not within so many characters of the one before it was respelt by a segmenter.
_LONGEST_GAP = 100


@dataclass(frozen=True)
class Corpus:
    """Text `i` is `tokens[offsets[i] : offsets[i + 1]]`, and every token is below `term_count`.

    For example, "b a" and "a" have the tokens [1, 0, 0] and the offsets [0, 2, 3].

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
        """Returns the corpus with its multi-word terms as ordinary tokens."""
        if not self._has_multiword():
            return self
        return Corpus(np.maximum(self.tokens, ~self.tokens), self.offsets, self.term_count)

    def without_multiword(self) -> "Corpus":
        return self._keeping(np.ones(self.term_count, bool)) if self._has_multiword() else self

    def without(self, terms: Ints | Longs) -> "Corpus":
        """Returns the corpus without the tokens of some terms. It must have no multi-word terms."""
        is_kept = np.ones(self.term_count, bool)
        is_kept[terms] = False
        return self._keeping(is_kept)

    def between(self, first: int, last: int) -> "Corpus":
        offsets = self.offsets[first : last + 1]
        return Corpus(self.tokens[offsets[0] : offsets[-1]], offsets - offsets[0], self.term_count)

    def select(self, wanted: NDArray[np.bool_]) -> "Corpus":
        if wanted.all():
            return self
        lengths = self.lengths
        return Corpus(self.tokens[np.repeat(wanted, lengths)], offsets_of(lengths[wanted]), self.term_count)

    def _keeping(self, is_kept: NDArray[np.bool_]) -> "Corpus":
        tokens, offsets = _keep(frozen(self.tokens), frozen(self.offsets), is_kept)
        return Corpus(tokens, offsets, self.term_count)

    def _has_multiword(self) -> bool:
        return bool(self.tokens.min(initial=0) < 0)


class CorpusBuilder:
    """Analyses texts a batch at a time. Tokens are held as numbers of written words until `finish` knows the terms."""

    def __init__(self, analyser: Analyser, joins: bool = False, keeps_spans: bool = False) -> None:
        """Starts an empty corpus.

        With `joins`, a word such as Wi-Fi is also a multi-word term, which follows its last part.

        With `keeps_spans`, `spans` has each batch's records of where the words lie: see `word_spans`.
        """
        self._analyser = analyser
        self._joins = joins
        self._keeps_spans = keeps_spans
        self._words = WordList()
        self.token_count = 0
        self._tokens = array("i")
        self._lengths: list[Longs] = [np.empty(0, np.int64)]
        self.spans: list[Strings] = []
        self._forget_chunks()

    @property
    def vocabulary_size(self) -> int:
        """Returns how many bytes the distinct words and chunks take."""
        return self._words.size + self._chunks.size

    def add(self, texts: Strings | Iterable[str]) -> None:
        if not isinstance(texts, Strings):
            texts = Strings.of(texts)
        is_repaired = np.zeros(len(texts), bool)
        if self._analyser.rules.repair:
            repaired = list(map(self._analyser.rules.repair, texts))
            is_repaired[:] = [old != new for old, new in zip(texts, repaired, strict=True)]
            texts = Strings.of(repaired)
        if len(self._chunks.strings().data) > _MOST_CACHED_BYTES:
            self._forget_chunks()
        if self._analyser.takes_chunks:
            starts, ends, offsets = cut_into_chunks(texts, trim_punctuation=self._analyser.is_standard)
        else:
            starts = texts.offsets[:-1]
            ends = texts.offsets[1:]
            offsets = np.arange(len(texts) + 1)
        chunks = self._number_chunks(texts, starts, ends)
        tokens, token_offsets = expand(chunks, np.asarray(self._chunk_words), np.asarray(self._chunk_offsets))
        self._tokens.frombytes(tokens.view(np.uint8).data)
        self._lengths.append(np.diff(token_offsets[offsets]))
        self.token_count += len(tokens)
        if self._keeps_spans:
            word_starts, word_ends = find_words(texts, starts, ends, tokens, token_offsets, *self._words.written())
            self.spans.append(span_records(texts, is_repaired, token_offsets[offsets], word_starts, word_ends))

    def finish(self) -> tuple[Corpus, Vocabulary]:
        corpus, terms, forms = self.finish_terms()
        return corpus, Vocabulary(terms, forms.commonest(terms))

    def finish_with_forms(self) -> tuple[Corpus, Vocabulary, Forms]:
        corpus, terms, forms = self.finish_terms()
        # The order in which words are met depends on the batches.
        return corpus, Vocabulary(terms, forms.commonest(terms)), forms.in_order()

    def finish_terms(self) -> tuple[Corpus, Strings, Forms]:
        """Returns the corpus, its sorted terms and its written forms. Nothing can be added afterwards."""
        self._forget_chunks()
        terms, term_of_word = self._words.terms()
        offsets = offsets_of(np.concatenate(self._lengths))
        tokens = np.frombuffer(self._tokens, np.int32)
        counts = np.zeros(len(term_of_word), np.int64)
        _count_and_renumber(tokens, term_of_word, counts)
        return Corpus(tokens, offsets, len(terms)), terms, self._words.forms(term_of_word, counts)

    def _forget_chunks(self) -> None:
        self._chunks = Interner()
        self._chunk_words = array("i")
        self._chunk_offsets = array("q", [0])

    def _number_chunks(self, texts: Strings, starts: Longs, ends: Longs) -> Ints:
        """Returns the number of each chunk, and notes the words of those that are new."""
        known = len(self._chunks)
        chunks = self._chunks.add_spans(texts.data, starts, ends)
        distinct = self._chunks.strings()
        for first, last in pairwise(cuts_of(distinct.offsets[known:], _BYTES_ANALYSED_AT_ONCE)):
            new_chunks = distinct.take(np.arange(known + first, known + last))
            words, sizes = self._analyse(new_chunks)
            word_ends = len(self._chunk_words) + sizes.cumsum()
            self._chunk_offsets.frombytes(word_ends.tobytes())
            self._chunk_words.frombytes(words.tobytes())
        return chunks

    def _analyse(self, chunks: Strings) -> tuple[Ints, Longs]:
        """Returns the numbers of the chunks' words end to end, and how many each chunk has."""
        analyser = self._analyser
        words = self._words
        if not analyser.is_standard:
            pairs_by_chunk = list(map(analyser.analyse_chunk, chunks))
            numbers = words.add_pairs(list(chain.from_iterable(pairs_by_chunk)))
            return numbers, np.array(list(map(len, pairs_by_chunk)), np.int64)

        # A plain chunk is one word, so only the others go through the tokeniser.
        is_word = np.zeros(len(chunks), bool) if analyser.rules.prefixes_names else are_plain(chunks)
        plain = np.flatnonzero(is_word)
        others = np.flatnonzero(~is_word)
        texts = chunks.at(others)
        written = list(map(analyser.words_in, texts))
        word_counts = list(map(len, written))
        single = words.add(chunks.take(plain) + Strings.of(chain.from_iterable(written)), analyser.find_terms)
        owners = np.append(plain, others.repeat(word_counts))

        # Each word is ordered by its place in `single`, and a joined word by that of its last part.
        joined: list[tuple[str, str]] = []
        last_parts = []
        if self._joins:
            first = len(plain)
            for text, parts in zip(texts, written, strict=True):
                pairs = analyser.joined(text) if len(parts) > 1 else ()
                if pairs:
                    joined += pairs
                    last_parts += [first + part for part in _last_parts(text, parts, pairs)]
                first += len(parts)
        has_term = single >= 0
        places = np.append(np.flatnonzero(has_term), np.array(last_parts, np.int64))
        numbers = np.append(single[has_term], ~words.add_pairs(joined))
        order = np.lexsort((places, owners[places]))
        return numbers[order], np.bincount(owners[places], minlength=len(chunks))


def _last_parts(chunk: str, words: Sequence[str], joined: Sequence[tuple[str, str]]) -> list[int]:
    """Returns, for each joined word of a chunk, which of the chunk's words is its last part."""
    if len(joined) == 1 and chunk.endswith(joined[0][0]):
        return [len(words) - 1]
    ends = []
    position = 0
    for word in words:
        start = chunk.find(word, position, position + len(word) + _LONGEST_GAP)
        if start >= 0:
            position = start + len(word)
        ends.append(position)
    last_parts = []
    position = 0
    for word, _ in joined:
        start = chunk.find(word, position)
        if start < 0:
            # The numbers are listed first, and then the words from the chunk's start again.
            start = chunk.find(word)
        position = start + len(word)
        last_parts.append(max(bisect_right(ends, position) - 1, 0))
    return last_parts


def conflated(
    corpus: Corpus, vocabulary: Vocabulary, forms: Forms, stem: Callable[[str], str]
) -> tuple[Corpus, Vocabulary, Forms]:
    """Returns the same text, with the stem of each term in its place."""
    terms, (ids,) = united([Strings.of(map(stem, vocabulary.terms))])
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
        place = offsets[at]
        first = word_offsets[np.uint32(chunk)]
        while place < offsets[at + 1]:
            tokens[np.uint64(place)] = words[np.uint64(first)]
            place += 1
            first += 1
    return tokens, offsets


@kernel
def _keep(tokens: Ints, offsets: Longs, is_kept: NDArray[np.bool_]) -> tuple[Ints, Longs]:
    """Returns the tokens whose terms are kept, and the texts' new offsets. No multi-word term is kept."""
    kept = np.empty(len(tokens) + 1, np.int32)
    ends = np.zeros(len(offsets), np.int64)
    size = 0
    for text in range(len(offsets) - 1):
        for token in tokens[offsets[text] : offsets[text + 1]]:
            # Every token is written, and an unwanted one is overwritten, which spares an unpredictable branch.
            kept[np.uint64(size)] = token
            size += (token >= 0) & is_kept[np.uint32(max(token, 0))]
        ends[text + 1] = size
    return kept[:size], ends


@kernel
def _count_and_renumber(tokens: Ints, term_of_word: Ints, counts: Longs) -> None:
    """Replaces each word's number by its term's, in place, and counts the words. A negative token stays negative."""
    for at, token in enumerate(tokens):
        joined = token >> 31  # all ones for a multi-word term
        word = token ^ joined
        counts[np.uint32(word)] += 1
        tokens[at] = term_of_word[np.uint32(word)] ^ joined
