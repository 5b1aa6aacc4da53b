"""Interleaved n-grams: runs of dates, numbers and names each have a model, and are one word in that of the rest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import Contexts, Marks, Words
from clir.lm.interface import WordLogs
from clir.lm.ngrams import Ngrams
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.runtime.arrays import Flags, Floats, Ints, offsets_of
from clir.runtime.logs import quietly
from clir.storage.arrays import Arrays, arrays_of, nest, unnest

_DATE = re.compile(r"\W*(?:(?:1[89]|20)\d\d|\d+([./-])\d\d?\1\d+)\W*")


@dataclass(frozen=True)
class InterleavedModel:
    """In the outer model, the words for the runs come first. A run is as long as it can be, and never empty."""

    kind: ClassVar[str] = "interleaved"
    memory: ClassVar[None] = None
    vocabulary: Vocabulary
    parts: Ints  # of each term and mark: its model among `inner`, or -1
    outer: Ngrams
    inner: Sequence[Ngrams]

    @classmethod
    def train(cls, text: Sentences, recipe: LmRecipe) -> "InterleavedModel":
        text = recipe.closed(text)
        corpus = text.corpus
        parts = _parts(text)
        own = parts[corpus.tokens]
        begins = _begins(own)
        begins[corpus.offsets[:-1]] = True
        ids = _outer_ids(parts)
        inner = []
        outer = Corpus(ids[corpus.tokens[begins]], offsets_of(begins)[corpus.offsets], int(ids[-3]))
        for part in range(parts.max() + 1):
            ids = _inner_ids(parts, part)
            within = own == part
            offsets = np.flatnonzero(np.append(begins[within], True))
            with quietly():
                inner.append(Ngrams.train(Corpus(ids[corpus.tokens[within]], offsets, ids[-1] - 2), recipe.settings))
        return cls(text.vocabulary, parts, Ngrams.train(outer, recipe.settings), inner)

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> "InterleavedModel":
        inner = [Ngrams.load(unnest(str(part), arrays)) for part in range(arrays["parts"].max() + 1)]
        return cls(vocabulary, arrays["parts"], Ngrams.load(arrays), inner)

    def arrays(self) -> Arrays:
        arrays = {**arrays_of(self), **self.outer.arrays()}
        for part, model in enumerate(self.inner):
            arrays |= nest(str(part), model.arrays())
        return arrays

    def score(self, words: Words, contexts: Contexts) -> WordLogs:
        own = contexts.renumbered(words.ids_in(self.vocabulary.terms))
        parts = self.parts[own.stream]
        has_history = own.ends > own.starts
        last = np.where(has_history, np.append(parts, -1)[own.ends - 1], -1)
        wanted = self.parts[own.predicted]
        begins = _begins(parts)
        slots = offsets_of(begins)
        starts = np.where(has_history, slots.take(own.starts + 1, mode="clip") - 1, slots[own.ends])
        outer = Contexts(own.stream[begins], starts, slots[own.ends], own.predicted).renumbered(self._ids[-1])
        scores = self.outer.score(outer)
        result = 10**scores.logs
        for part, model in enumerate(self.inner):
            marks = model.trie.marks
            inner = own.renumbered(self._ids[part])
            opens = (wanted == part) & (last != part)
            follows = last == part
            first = Contexts.after([marks.start], inner.predicted[opens])
            result[opens] *= _p(model, first) / (1 - _p(model, first, marks.end) - _p(model, first, marks.unknown))
            within = inner.select(follows)
            ending = _p(model, within, marks.end) * result[follows] / (1 - _p(self.outer, outer.select(follows), part))
            result[follows] = np.where(wanted[follows] == part, _p(model, within), ending)
            result[follows] /= 1 - _p(model, within, marks.unknown)
        with np.errstate(divide="ignore"):
            return WordLogs(np.log10(result), scores.orders)

    @cached_property
    def _ids(self) -> list[Ints]:
        """For each inner model, and then for the outer one."""
        return [*(_inner_ids(self.parts, part) for part in range(len(self.inner))), _outer_ids(self.parts)]


def _parts(text: Sentences) -> Ints:
    """A name has a capital, and is never seen without one."""
    written = set(text.vocabulary.words)

    def part_of(word: str) -> int:
        if any(map(str.isdigit, word)):
            return 1 if _DATE.fullmatch(word) else 2
        return 3 * (word[0].isupper() and word.lower() not in written)

    kinds = np.array(list(map(part_of, text.vocabulary.words)))
    seen = np.setdiff1d(kinds[text.corpus.term_frequencies() > 0], 0)
    return np.append(np.where(np.isin(kinds, seen), np.searchsorted(seen, kinds), -1), [-1] * 3).astype(np.int32)


def _begins(parts: Ints) -> Flags:
    """Whether each token is an ordinary word, or the first of a run."""
    return np.asarray((parts < 0) | (np.diff(parts, prepend=-1) != 0))


def _outer_ids(parts: Ints) -> Ints:
    return np.where(parts < 0, parts.max() + (parts < 0).cumsum(), parts).astype(np.int32)


def _inner_ids(parts: Ints, part: int) -> Ints:
    """Any other word is the start mark, since a run begins after it."""
    counts = (parts == part).cumsum()
    return np.where(parts == part, counts - 1, Marks(int(counts[-1])).start).astype(np.int32)


def _p(model: Ngrams, contexts: Contexts, word: int | None = None) -> Floats:
    """Of each predicted word, or of this one in its place."""
    asked = contexts if word is None else replace(contexts, predicted=np.full_like(contexts.predicted, word))
    return np.asarray(10 ** model.score(asked).logs)
